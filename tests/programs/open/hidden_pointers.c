/* The block stays reachable through a header offset, a tag bit or an integer. */
//@ memory: safe
#include <stdint.h>
#include <stdlib.h>

struct header {
	size_t size;
};

void *sized_alloc(unsigned size)
{
	struct header *h = malloc(sizeof(*h) + size);

	if (!h)
		return NULL;
	h->size = size;
	return h + 1;
}

void sized_free(void *block)
{
	if (block)
		free((struct header *)block - 1);
}

uintptr_t tagged_new(void)
{
	long *value = malloc(sizeof(*value));

	return value ? (uintptr_t)value | 1 : 0;
}

void tagged_free(uintptr_t word)
{
	if (word & 1)
		free((void *)(word & ~(uintptr_t)1));
}

void round_trip(void)
{
	sized_free(sized_alloc(0));
	tagged_free(tagged_new());
}
