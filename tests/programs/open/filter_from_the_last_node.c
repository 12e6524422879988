/* The last node of a list that ends in NULL has no successor. */
//@ memory: unknown
#include <stdlib.h>
struct node { struct node *next, *prev; int value; };
struct list { struct node *first, *last; };
static void unlink_node(struct list *list, struct node *node)
{
	if (node->prev) node->prev->next = node->next; else list->first = node->next;
	if (node->next) node->next->prev = node->prev; else list->last = node->prev;
}
void drop_odd(struct list *list)
{
	for (struct node *at = list->last, *next; at; at = next) {
		next = at->prev;
		if (at->value & 1) {
			unlink_node(list, at);
			free(at);
		}
	}
}
