/* Unseen code may call a static function with any index, and before it returns. */
//@ memory: safe
//@(TRUSTS_INDEX) memory: unknown
//@(TRUSTS_INDEX) reason: trusts an index
//@(FREES) memory: unknown
#include <stdlib.h>

void run(void (*step)(unsigned));

static int counts[4];
static char *scratch;

static void step(unsigned i)
{
#ifndef TRUSTS_INDEX
	i %= 4;
#endif
	counts[i] = 1;
#ifdef FREES
	free(scratch); /* allow(FREES): double-free */
#endif
}

void start(void)
{
	char *own = scratch = malloc(1);

	if (!own)
		return;
	run(step);
	*own = 0;
	scratch = NULL;
	free(own);
}
