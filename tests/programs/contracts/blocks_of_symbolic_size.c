/* What a function needs of an array is checked at its callers. */
//@ memory: safe
//@ status zero: proved
//@ status duplicate: proved
//@ contract duplicate: `block`
#include <stdlib.h>
#include <string.h>

void zero(int *items, int count)
{
	for (int i = 0; i < count; i++)
		items[i] = 0; /* expect(TOO_MANY): out-of-bounds */
}

void *duplicate(const void *block, size_t size)
{
	void *copy = malloc(size);

	return copy ? memcpy(copy, block, size) : NULL;
}

void *four_zeros(void)
{
	int items[4];

#ifdef TOO_MANY
	zero(items, 5);
#else
	zero(items, 4);
#endif
	return duplicate(items, sizeof(items));
}
