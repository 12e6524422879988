/* What the filling loop stores is known in the reading loop. */
//@ options: --entry=main
//@ memory: safe
//@(RUNS_OVER) finding: returns 1
#include "harness.h"

static void fill(char *at, char byte, size_t size)
{
#if defined RUNS_OVER
	for (char *end = at + size; at <= end; at++)
#elif defined STOPS_SHORT
	for (char *end = at + size - 1; at < end; at++)
#else
	for (char *end = at + size; at < end; at++)
#endif
		*at = byte; /* expect(RUNS_OVER): out-of-bounds */
}

int main(void)
{
	int size = any_between(1, 1 << 20);
	char *block = xcalloc(size, 1);

	fill(block, 7, size);
	for (int i = 0; i < size; i++)
		if (block[i] != 7)
			*(volatile char *)NULL = 0; /* expect(STOPS_SHORT): null-deref */
	free(block);
	return 0;
}
