#include <stdlib.h>

struct node { struct node *next; int value; };

void free_all(struct node *node)
{
    while (node) {
        struct node *next = node->next;
        free(node);
        node = next;
    }
}
