/* Each node owns a block, shares one, points into itself or has none. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct node {
	struct node *next;
	int *owned;
	int *shared;
	int *inner;
	int value;
};

static struct node *make(int *shared)
{
	struct node *n = xcalloc(1, sizeof(*n));

	n->owned = any_int() ? xmalloc(sizeof(int)) : NULL;
	n->shared = shared;
	n->inner = &n->value;
	return n->next = n;
}

int main(void)
{
	int *shared = xcalloc(1, sizeof(int));
	struct node *ring = make(shared), *at;

	while (any_int()) {
		at = make(shared);
		at->next = ring->next;
		ring = ring->next = at;
	}
	at = ring;
	do {
		*at->inner = *at->shared;
#ifndef ALWAYS_OWNED
		if (at->owned)
#endif
			*at->owned = 1; /* expect(ALWAYS_OWNED): null-deref */
	} while ((at = at->next) != ring);
	do {
		struct node *next = at->next;

		free(at->owned);
		free(at);
		at = next;
	} while (at != ring);
	free(shared);
	return 0;
}
