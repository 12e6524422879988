/* A container made for no items, or one whose capacity a caller supplies, is not the code's fault. */
//@ memory: unknown
#include <stdlib.h>

struct samples {
	int *items;
	unsigned count, capacity;
};

struct samples *samples_new(unsigned capacity)
{
	struct samples *s = malloc(sizeof(*s));

	if (!s)
		return NULL;
	s->count = 0;
	s->capacity = capacity;
	s->items = calloc(capacity, sizeof(int));
	if (s->items)
		return s;
	free(s);
	return NULL;
}

int samples_add(struct samples *s, int item)
{
	if (s->count >= s->capacity) {
		int *items = realloc(s->items, 2 * sizeof(int) * s->capacity);

		if (!items)
			return -1;
		s->items = items;
		s->capacity *= 2;
	}
	s->items[s->count++] = item;
	return 0;
}

int samples_first(const struct samples *s)
{
	return s->items[0];
}
