/* Wrappers whose hooks are not set stand for the library's allocator. */
//@ options: memory.c
//@ memory: safe
//@ assumption: Allocator hooks
#include "memory.h"

int scratch(void)
{
	char *cells = memory_get(4);

	if (!cells)
		return -1;
	cells[3] = 0;
#ifndef NEVER_PUTS
	memory_put(cells);
#endif
#ifdef WRITES_LATE
	cells[3] = 1; /* expect(WRITES_LATE): use-after-free */
#endif
	return 0; /* expect(NEVER_PUTS): leak */
}
