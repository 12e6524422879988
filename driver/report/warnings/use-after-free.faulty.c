#include <stdlib.h>

struct node { struct node *next; int value; };

void free_all(struct node *node)
{
    for (; node; node = node->next)
        free(node);
}
