//@ options: --entry=main
//@ memory: safe
#include "harness.h"

int main(void)
{
	int count = any_between(1, 1 << 20);
	int **cells = xmalloc(count * sizeof(*cells));

	for (int i = 0; i < count; i++)
		cells[i] = xmalloc(sizeof(int));
	*cells[any_between(0, count - 1)] = 1;
#if defined SKIPS_FIRST
	for (int i = 1; i < count; i++)
#elif defined RUNS_OVER
	for (int i = 0; i <= count; i++)
#else
	for (int i = 0; i < count; i++)
#endif
		free(cells[i]); /* expect(RUNS_OVER): out-of-bounds */
	free(cells); /* expect(SKIPS_FIRST): leak */
	return 0;
}
