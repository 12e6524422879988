/* A block from `alloca` outlives its braces, but not its function. */
//@ options: --entry=main
//@ memory: safe
#include <alloca.h>
#include "harness.h"

static char *scratch(int size)
{
	char *block;

	{
		block = alloca(size);
	}
#ifdef PAST_END
	size++;
#endif
	block[size - 1] = 0; /* expect(PAST_END): out-of-bounds */
	return block;
}

int main(void)
{
	char *block = scratch(any_between(1, 100));

#ifdef ESCAPES
	*block = 0; /* expect(ESCAPES): use-after-scope */
#endif
	return block == NULL;
}
