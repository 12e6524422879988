#include <stdlib.h>

struct node { struct node *next; int value; };

struct node *new_pair(void)
{
    struct node *first = calloc(1, sizeof(*first));

    if (!first)
        return NULL;
    first->next = calloc(1, sizeof(*first));
    if (!first->next) {
        free(first);
        return NULL;
    }
    return first;
}
