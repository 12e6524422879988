//@ memory: safe
//@ contract swap_ends: range->low
//@ contract swap_ends: range->high
//@ contract buffer_free: b->data
#include <stdlib.h>

struct range {
	int low, high, untouched;
};

struct buffer {
	char *data;
};

void swap_ends(struct range *range)
{
	int low = range->low;

	range->low = range->high;
	range->high = low;
}

void buffer_free(struct buffer *b)
{
	free(b->data);
	free(b);
}
