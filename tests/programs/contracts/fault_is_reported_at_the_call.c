/* The callee is right for a valid pointer, so the call that hands it a bad one is to blame. */
//@ memory: safe
#include <stdlib.h>

struct counter {
	int hits;
};

static void reset(struct counter *c)
{
	c->hits = 0;
}

void count_once(void)
{
	struct counter *c = malloc(sizeof(*c));

#ifndef UNCHECKED
	if (!c)
		return;
#endif
	reset(c); /* expect(UNCHECKED): unchecked-alloc */
	free(c);
#ifdef RESETS_LATE
	reset(c); /* expect(RESETS_LATE): use-after-free */
#endif
}
