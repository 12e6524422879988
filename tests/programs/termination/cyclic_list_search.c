/* A search of a ring must stop where it started, since the value may be absent. */
//@ options: --entry=main
//@ memory: safe
//@ termination: terminates
//@(UNTIL_FOUND) memory: safe
//@(UNTIL_FOUND) termination: diverges
#include "harness.h"

struct node {
	struct node *next;
	int value;
};

static struct node *ring;

int main(void)
{
	int wanted = any_int();
	struct node *at;

	ring = xcalloc(1, sizeof(*ring));
	ring->next = ring;
	for (int left = any_int(); left > 0; left--) {
		at = xmalloc(sizeof(*at));
		*at = (struct node){ ring->next, any_int() };
		ring->next = at;
	}
	at = ring->next;
#ifdef UNTIL_FOUND
	while (at->value != wanted) /* expect(UNTIL_FOUND): non-termination */
#else
	while (at != ring && at->value != wanted)
#endif
		at = at->next;
	return at->value;
}
