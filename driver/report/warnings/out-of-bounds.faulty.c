#include <stdlib.h>

struct node { struct node *next; int value; };

struct node *new_node(int value)
{
    struct node *node = malloc(sizeof(node));

    if (node) {
        node->next = NULL;
        node->value = value;
    }
    return node;
}
