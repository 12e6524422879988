/* A pointer one past an object may equal the next one's address, and a freed address may come back. */
//@ options: --entry=main
//@ memory: unknown
//@(REUSED) memory: unknown
#include <stdint.h>
#include "harness.h"

int main(void)
{
	char *a = xmalloc(8), *b = xmalloc(8);
	uintptr_t old = (uintptr_t)a;

	if (a == b || (a < b) == (b < a) || old % 8 != 0)
		free(b);
	free(a);
	a = xmalloc(8);
#ifdef REUSED
	if ((uintptr_t)a == old)
		free(b);
#endif
	free(a);
	free(b); /* allow(REUSED): double-free */
	return 0;
}
