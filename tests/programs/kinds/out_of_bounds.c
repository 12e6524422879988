//@ options: --entry=main
//@ memory: safe
#include <string.h>
#include "harness.h"

static int table[4];

int main(void)
{
	int local[4] = { 0 }, *heap = xcalloc(4, sizeof(int)), *end = heap + 4;
	char *bytes = xmalloc(7);
	int index = any_between(0, 3);

	local[index] = table[index] + heap[index] + end[-1] + (end + 100)[-101];
#if defined STACK
	local[index + 1] = 0; /* expect(STACK): out-of-bounds */
#elif defined GLOBAL
	table[index - 1] = 0; /* expect(GLOBAL): out-of-bounds */
#elif defined HEAP
	*end = 0; /* expect(HEAP): out-of-bounds */
#elif defined STRADDLES
	*(long *)bytes = 0; /* expect(STRADDLES): out-of-bounds */
#elif defined MEMSET
	memset(bytes, 0, 5 + index); /* expect(MEMSET): out-of-bounds */
#elif defined LITERAL
	bytes[0] = "ab"[index]; /* expect(LITERAL): out-of-bounds */
#endif
	free(bytes);
	free(heap);
	return 0;
}
