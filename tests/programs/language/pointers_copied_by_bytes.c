/* A pointer that is copied a byte at a time still holds its block. */
//@ options: --entry=main
//@ memory: unknown
#include <stdint.h>
#include "harness.h"

static void copy(void *to, const void *from, size_t size)
{
	for (size_t i = 0; i < size; i++)
		((char *)to)[i] = ((const char *)from)[i];
}

int main(void)
{
	char *block = xmalloc(1), *twin;
	uintptr_t hidden;

	copy(&twin, &block, sizeof(block));
	block = NULL;
	hidden = (uintptr_t)twin ^ 0x5555;
	twin = NULL;
	free((void *)(hidden ^ 0x5555));
	return 0;
}
