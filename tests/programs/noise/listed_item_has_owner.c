/* Every listed item has its owner set, so item_drop always unlinks it. */
//@ memory: unknown
#include <stdlib.h>
struct link { struct link *next, *prev; };
struct item { struct link link; struct link *owner; };
void item_add(struct link *h, struct item *i)
{
	i->link.next = h->next;
	i->link.prev = h;
	h->next->prev = &i->link;
	h->next = &i->link;
	i->owner = h;
}
void item_drop(struct item *i)
{
	if (i->owner) {
		i->link.prev->next = i->link.next;
		i->link.next->prev = i->link.prev;
	}
	free(i);
}
void drop_all(struct link *h)
{
	while (h->next != h)
		item_drop((struct item *)h->next);
}
