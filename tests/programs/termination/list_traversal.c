//@ options: --entry=main
//@ memory: safe
//@ termination: terminates
//@ loop length: number of nodes
//@ loop main: `left` decreases
//@(NO_STEP) memory: safe
//@(NO_STEP) termination: diverges
#include "harness.h"

struct node {
	struct node *next;
};

static struct node *list;

static unsigned length(const struct node *p)
{
	unsigned count = 0;

	while (p) { /* expect(NO_STEP): non-termination */
#ifndef NO_STEP
		p = p->next;
#endif
		count |= 1;
	}
	return count;
}

int main(void)
{
	for (int left = any_int(); left > 0; left--) {
		struct node *n = xmalloc(sizeof(*n));

		n->next = list;
		list = n;
	}
	return length(list);
}
