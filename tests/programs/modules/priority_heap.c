/* A binary heap in a flexible array. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

struct heap {
	unsigned count, capacity;
	int keys[];
};

struct heap *heap_new(unsigned capacity)
{
	struct heap *h = malloc(sizeof(*h) + (size_t)capacity * sizeof(int));

	if (h) {
		h->count = 0;
		h->capacity = capacity;
	}
	return h;
}

int heap_push(struct heap *h, int key)
{
	unsigned at = h->count;

	if (at == h->capacity)
		return -1;
	for (; at > 0 && h->keys[(at - 1) / 2] > key; at = (at - 1) / 2)
		h->keys[at] = h->keys[(at - 1) / 2];
	h->keys[at] = key;
	h->count++;
	return 0;
}

int heap_smaller_child(const struct heap *h)
{
	if (h->count < 2)
		return -1;
#ifndef ONE_CHILD
	if (h->count < 3)
		return h->keys[1];
#endif
	return h->keys[2] < h->keys[1] ? h->keys[2] : h->keys[1]; /* expect(ONE_CHILD): out-of-bounds */
}

void heap_free(struct heap *h)
{
	free(h);
}
