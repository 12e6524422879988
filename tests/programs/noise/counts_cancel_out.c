/* Counts are never negative, so a total of 0 means that b is empty. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

struct ints {
	int *at;
	int count;
};

int *room_for_both(const struct ints *a, const struct ints *b)
{
	int total = a->count + b->count;
	int *at = malloc(total * sizeof(int));

	if (!at && total)
		return NULL;
	if (b->count)
		memcpy(at + a->count, b->at, b->count * sizeof(int));
	return at;
}
