//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct node {
	struct node *next, *prev;
};

int main(void)
{
	struct node *first = xcalloc(1, sizeof(*first)), *last = first, *at;

	while (any_int()) {
		struct node *n = xmalloc(sizeof(*n));

		for (at = first; at->next && any_int();)
			at = at->next;
		n->prev = at;
		n->next = at->next;
		if (!at->next)
			last = n;
#ifndef STALE_PREV
		else
			at->next->prev = n;
#endif
		at->next = n;
	}
	while (first != last) {
		if (any_int()) {
			first = first->next; /* allow(STALE_PREV): leak */
			free(first->prev); /* expect(STALE_PREV): double-free */ /* allow(STALE_PREV): leak */
		} else {
#ifndef STALE_PREV
			last = last->prev;
			free(last->next);
#endif
		}
	}
	free(first);
	return 0;
}
