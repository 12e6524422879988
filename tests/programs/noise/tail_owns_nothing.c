/* 'last' points into the chain that starts at 'first', so freeing the chain frees it too. */
//@ memory: safe
#include <stdlib.h>

struct job { struct job *next; int id; };
struct queue { struct job *first, *last; };

int queue_push(struct queue *q, int id)
{
    struct job *j = malloc(sizeof *j);
    if (!j)
        return -1;
    j->next = NULL;
    j->id = id;
    if (q->last) {
        q->last->next = j;
        q->last = j;
    } else {
        q->last = j;
        q->first = j;
    }
    return 0;
}

void queue_destroy(struct queue *q)
{
    struct job *j = q->first;
    while (j) {
        struct job *done = j;
        j = j->next;
        free(done);
    }
    free(q);
}
