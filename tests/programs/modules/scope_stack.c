/* Frames on the C stack, chained through a static pointer. */
//@ memory: safe
#include <stddef.h>

struct context {
	const char *name;
	int depth;
	struct context *outer;
};

static struct context *innermost;

int context_depth(void)
{
	return innermost ? innermost->depth : 0; /* expect(EARLY_RETURN): use-after-scope */
}

int context_check(const char *name, int limit)
{
	struct context here = { name, context_depth() + 1, innermost };

	innermost = &here;
	if (here.depth > limit) {
#ifndef EARLY_RETURN
		innermost = here.outer;
#endif
		return -1; /* allow(EARLY_RETURN): list-corruption */
	}
	innermost = here.outer;
	return 0;
}
