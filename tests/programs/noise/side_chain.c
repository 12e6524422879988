/* Each twin leaves its singly linked chain before it is freed; the caller has unlinked n. */
//@ memory: safe
#include <stdlib.h>
struct node {
    int shared;
    struct node *twin_nxt;
    struct node *prev, *next;
    struct node *row_prv, *row_nxt;
};
void __node_free(struct node *n)
{
    while (n->twin_nxt != NULL) {
        struct node *t = n->twin_nxt;
        n->twin_nxt = t->twin_nxt;
        if (!t->shared)
            free(t);
    }
    free(n);
}
