//@ options: --entry=main
//@ memory: safe
#include "harness.h"

int main(void)
{
	unsigned count = any_uint();
	int *items;

	if (count == 0)
		return 0;
#if defined WRAPS
	items = xmalloc(count * 4u);
#elif defined TRUNCATES
	items = xmalloc((unsigned short)count * sizeof(int));
#else
	items = xmalloc(count * sizeof(int));
#endif
	items[count - 1] = 0; /* expect(WRAPS): out-of-bounds */ /* expect(TRUNCATES): out-of-bounds */
	free(items);
	return 0;
}
