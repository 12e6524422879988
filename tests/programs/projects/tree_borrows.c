/* A callee without a proof is still seen to neither keep nor free its argument. Trusting it is not `safe`. */
//@ options: tree.c
//@ memory: unknown
//@ status count_digits: proved
#include <stdlib.h>
#include "tree.h"

int count_digits(const struct tree *t)
{
	int *range = malloc(2 * sizeof(*range));
	int count;

	if (!range)
		return -1;
	range[0] = 0;
	range[1] = 9;
	count = tree_matches(t, range);
#ifndef NEVER_FREES
	free(range);
#endif
	return count; /* expect(NEVER_FREES): leak */
}
