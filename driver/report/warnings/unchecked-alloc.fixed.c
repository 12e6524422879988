#include <stdlib.h>

struct node { struct node *next; int value; };

struct node *prepend(struct node *list, int value)
{
    struct node *node = malloc(sizeof(*node));

    if (!node)
        return NULL;
    node->next = list;
    node->value = value;
    return node;
}
