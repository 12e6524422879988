/* The wrapper returns NULL when it frees and when it fails. Only the size tells which. */
//@ options: memory.c
//@ memory: safe
#include <stdlib.h>
#include "memory.h"

#ifdef SHRINKS_TO_NOTHING
#define NEW_SIZE 0
#else
#define NEW_SIZE 8
#endif

int grow(void)
{
	char *old = malloc(4), *grown;

	if (!old)
		return -1;
	grown = memory_resize(old, NEW_SIZE);
	if (!grown) {
#ifndef FORGETS_ON_FAILURE
		free(old); /* expect(SHRINKS_TO_NOTHING): double-free */
#endif
		return -1; /* expect(FORGETS_ON_FAILURE): leak */
	}
	grown[7] = 0;
	free(grown);
	return 0;
}
