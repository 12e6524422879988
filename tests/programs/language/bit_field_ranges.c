/* A bit-field holds only what fits, and leaves its neighbours alone. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct flags {
	unsigned is_owned : 1;
	int delta : 3;
	unsigned slot : 2;
};

int main(void)
{
	struct flags flags = { .is_owned = 1, .delta = -1 };
	char *cells = xmalloc(4);

	flags.slot = any_between(0, 7);
#ifdef PAST_END
	cells[flags.slot + 1] = 0; /* expect(PAST_END): out-of-bounds */
#else
	cells[flags.slot] = 0;
#endif
	assert(flags.delta == -1);
	if (flags.is_owned)
		free(cells);
	return 0;
}
