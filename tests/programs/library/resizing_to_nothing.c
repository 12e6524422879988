/* realloc frees its block if it is asked for no bytes. */
//@ status excludes_zero: proved
//@ status callers_size: proved
//@ assumption: realloc is not 0
#include <stdio.h>
#include <stdlib.h>

static void resize(size_t size)
{
	char *block = malloc(8), *moved = block ? realloc(block, size) : NULL;
	free(moved ? moved : block); /* expect: double-free */
}

void takes_any_size(void)
{
	resize(getchar() & 15);
}

void excludes_zero(void)
{
	char *block = malloc(8), *moved = block ? realloc(block, (getchar() & 15) + 1) : NULL;
	free(moved ? moved : block);
}

void callers_size(size_t size)
{
	char *block = malloc(8), *moved = block ? realloc(block, size) : NULL;
	free(moved ? moved : block);
}
