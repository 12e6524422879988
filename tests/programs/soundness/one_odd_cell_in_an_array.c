/* Folding an array must not lose the one cell that differs. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

int main(void)
{
	int count = any_between(2, 1000), odd = any_between(1, count - 1);
	char **cells = xmalloc(count * sizeof(*cells));

	for (int i = 0; i < count; i++)
		cells[i] = xmalloc(2);
	free(cells[odd]);
#if defined SHARED
	cells[odd] = cells[0];
#elif defined EMPTY
	cells[odd] = NULL;
#elif defined SMALL
	cells[odd] = xmalloc(1);
#elif !defined FREED
	cells[odd] = xmalloc(2);
#endif
	for (int i = 0; i < count; i++) {
		cells[i][1] = 0; /* expect(SHARED): use-after-free */ /* expect(FREED): use-after-free */ /* expect(EMPTY): null-deref */ /* expect(SMALL): out-of-bounds */
		free(cells[i]);
	}
	free(cells);
	return 0;
}
