/* A size that must be rounded up. */
//@ memory: safe
#include <stdlib.h>

struct bitset {
	unsigned bits;
	unsigned char *bytes;
};

struct bitset *bitset_new(unsigned bits)
{
	struct bitset *set;

	if (bits == 0 || bits > 1 << 20 || !(set = malloc(sizeof(*set))))
		return NULL;
	set->bits = bits;
#ifdef ROUNDS_DOWN
	set->bytes = calloc(bits / 8, 1);
#else
	set->bytes = calloc((bits + 7) / 8, 1);
#endif
	if (set->bytes)
		return set;
	free(set);
	return NULL;
}

void bitset_add(struct bitset *set, unsigned bit)
{
#ifdef INCLUSIVE
	if (bit <= set->bits)
#else
	if (bit < set->bits)
#endif
		set->bytes[bit / 8] |= 1 << bit % 8; /* expect(ROUNDS_DOWN): out-of-bounds */ /* expect(INCLUSIVE): out-of-bounds */
}

void bitset_free(struct bitset *set)
{
	free(set->bytes);
	free(set);
}
