/* A table that is rehashed into a new array. */
//@ memory: safe
#include <stdlib.h>

static unsigned *slots;
static unsigned capacity, used;

static void place(unsigned *table, unsigned size, unsigned key)
{
	unsigned at = key % size;

	while (table[at]) /* expect(NO_WRAP): out-of-bounds */
#ifdef NO_WRAP
		at++;
#else
		at = (at + 1) % size;
#endif
	table[at] = key;
}

static int grow(void)
{
	unsigned size = capacity ? 2 * capacity : 4, *table;

	if (size > 1 << 20 || !(table = calloc(size, sizeof(*table))))
		return -1;
	for (unsigned i = 0; i < capacity; i++)
		if (slots[i])
			place(table, size, slots[i]);
	free(slots);
	slots = table;
	capacity = size;
	return 0;
}

int set_add(unsigned key)
{
	unsigned *table = slots;

	if (key == 0 || (2 * used >= capacity && grow() < 0))
		return -1;
		table = slots;
	place(table, capacity, key);
	used++;
	return 0;
}
