/* A growable array behind a handle. */
//@ memory: unknown
#include <stdlib.h>

struct vector {
	int *items;
	size_t count, capacity;
};

struct vector *vector_new(void)
{
	return calloc(1, sizeof(struct vector));
}

int vector_push(struct vector *v, int item)
{
	if (v->count == v->capacity) {
		size_t capacity = v->capacity ? v->capacity * 2 : 2;
		int *items;

		if (capacity > 1 << 20)
			return -1;
#ifdef BYTES
		items = realloc(v->items, capacity);
#else
		items = realloc(v->items, capacity * sizeof(*items));
#endif
		if (!items)
			return -1;
		v->items = items;
		v->capacity = capacity;
	}
	v->items[v->count++] = item; /* expect(BYTES): out-of-bounds */
	return 0;
}

int vector_pop(struct vector *v, int *item)
{
	if (v->count == 0)
		return -1;
#ifdef POST_DECREMENT
	*item = v->items[v->count--]; /* expect(POST_DECREMENT): out-of-bounds */
#else
	*item = v->items[--v->count];
#endif
	return 0;
}

void vector_free(struct vector *v)
{
	free(v->items);
	free(v);
}
