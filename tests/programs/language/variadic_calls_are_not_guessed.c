/* Blocks that pass through `...` are neither lost nor proved away. */
//@ options: --entry=main
//@ memory: safe
//@(TWICE) memory: unsafe
#include <stdarg.h>
#include "harness.h"

static void free_all(void *block, ...)
{
	va_list rest;

	va_start(rest, block);
	for (; block; block = va_arg(rest, void *))
		free(block); /* allow(TWICE): double-free */
	va_end(rest);
}

int main(void)
{
	void *a = xmalloc(1), *b = xmalloc(1);

#ifdef TWICE
	free_all(a, b, a, NULL);
#else
	free_all(a, b, NULL);
#endif
	return 0;
}
