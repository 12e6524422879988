/* The library that the `memory_*.c` files are analysed with. Its hooks start as NULL. */
//@ memory: safe
#include <stdlib.h>
#include "memory.h"

static void *(*get_hook)(size_t);
static void (*put_hook)(void *);

void memory_set_hooks(void *(*get)(size_t), void (*put)(void *))
{
	get_hook = get;
	put_hook = put;
}

void *memory_get(size_t size)
{
	return get_hook ? get_hook(size) : malloc(size);
}

void memory_put(void *block)
{
	if (put_hook)
		put_hook(block);
	else
		free(block);
}

void *memory_resize(void *block, size_t size)
{
	if (size == 0) {
		free(block);
		return NULL;
	}
	return realloc(block, size);
}
