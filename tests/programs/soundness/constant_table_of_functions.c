/* A call through a constant table goes to each of its functions, and to no other. */
//@ memory: safe
#include <stdlib.h>

static void clear(char *cell)
{
	*cell = 0;
}

static void fill(char *cell)
{
	*cell = 1;
#ifdef ONE_FREES
	free(cell);
#endif
}

static void (*const actions[2])(char *) = { clear, fill };

int apply(unsigned action)
{
	char *cell = malloc(1);
	int value;

	if (!cell)
		return -1;
	actions[action & 1](cell);
	value = *cell; /* expect(ONE_FREES): use-after-free */
	free(cell);
	return value;
}
