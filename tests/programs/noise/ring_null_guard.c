/* The links of a ring are never NULL, so detach() always unlinks a member. */
//@ memory: unknown
#include <stdlib.h>
struct link { struct link *prev, *next; };
static void detach(struct link *n)
{
	if (!n->prev || !n->next)
		return;
	n->next->prev = n->prev;
	n->prev->next = n->next;
	n->prev = n->next = NULL;
}
void drain(struct link *ring)
{
	struct link *n;
	while ((n = ring->next) != ring) {
		detach(n);
		free(n);
	}
	free(ring);
}
