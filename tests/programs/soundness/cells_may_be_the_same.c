/* `v[i]` and `v[0]` are one cell when `i` is 0. */
//@ status drop_two: proved
//@ memory: safe
//@(UNTESTED) status drop_two: unknown
//@(UNTESTED) memory: unknown
#include <stdlib.h>

void drop_two(char **v, unsigned i)
{
#ifndef UNTESTED
	if (i == 0)
		return;
#endif
	free(v[i]);
	free(v[0]); /* allow(UNTESTED): double-free */
}
