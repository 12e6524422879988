/* A ring of fixed capacity behind a handle. */
//@ memory: safe
#include <stdlib.h>

struct ring {
	unsigned capacity, read, write, used;
	short *slots;
};

struct ring *ring_create(unsigned capacity)
{
	struct ring *r;

	if (capacity == 0 || capacity > 4096)
		return NULL;
	r = calloc(1, sizeof(*r));
	if (!r)
		return NULL;
	r->slots = calloc(capacity, sizeof(*r->slots));
	if (!r->slots) {
		free(r);
		return NULL;
	}
	r->capacity = capacity;
	return r;
}

int ring_put(struct ring *r, short sample)
{
	if (r->used == r->capacity)
		return -1;
	r->slots[r->write++] = sample; /* expect(WRAPS_LATE): out-of-bounds */
#ifdef WRAPS_LATE
	if (r->write > r->capacity)
#else
	if (r->write == r->capacity)
#endif
		r->write = 0;
	r->used++;
	return 0;
}

int ring_get(struct ring *r, short *sample)
{
	if (r->used == 0)
		return -1;
	*sample = r->slots[r->read];
	r->read = (r->read + 1) % r->capacity;
	r->used--;
	return 0;
}

void ring_destroy(struct ring *r)
{
	free(r->slots);
	free(r);
}
