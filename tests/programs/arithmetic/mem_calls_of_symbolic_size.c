//@ options: --entry=main
//@ memory: safe
#include <string.h>
#include "harness.h"

int main(void)
{
	size_t size = any_between(1, 1 << 20), gap = any_between(0, size - 1);
	char *a = xmalloc(size), *b = xmalloc(size), *found;

	memset(a, 0, size);
	memcpy(b, a, size);
	assert(b[gap] == 0);
#if defined MOVES_TOO_MUCH
	memmove(b + gap, b + gap + 1, size - gap); /* expect(MOVES_TOO_MUCH): out-of-bounds */
#elif defined OVERLAPS
	memcpy(b + gap, b + gap + 1, size - gap - 1); /* expect(OVERLAPS): overlap */
#else
	memmove(b + gap, b + gap + 1, size - gap - 1);
#endif
	if (memcmp(a, b, size) == 0 && (found = memchr(a, 0, size)))
		*found = 1;
	free(a);
	free(b);
	return 0;
}
