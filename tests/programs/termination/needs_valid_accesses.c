/* A leak does not stand in the way of `terminates`; an invalid access does. */
//@ options: --entry=main
//@ termination: terminates
//@(INVALID) termination: unknown
#include "harness.h"

int main(void)
{
	int *cell = xmalloc(sizeof(*cell));

	for (*cell = any_int(); *cell > 0; --*cell)
		;
#ifdef INVALID
	cell[1] = 0; /* expect(INVALID): out-of-bounds */
#endif
	return 0; /* expect: leak */
}
