/* Chunks are cut into pieces that are never freed singly. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

#define CHUNK 64

struct chunk {
	struct chunk *older;
	size_t used;
	char bytes[CHUNK];
};

static struct chunk *newest;

void *arena_zeroed(size_t size)
{
	void *piece;

	if (size > CHUNK)
		return NULL;
#ifdef TESTS_START
	if (!newest || newest->used >= CHUNK) {
#else
	if (!newest || newest->used + size > CHUNK) {
#endif
		struct chunk *c = malloc(sizeof(*c));

		if (!c)
			return NULL;
		c->older = newest;
		c->used = 0;
		newest = c;
	}
	piece = newest->bytes + newest->used;
	newest->used += size;
	return memset(piece, 0, size); /* expect(TESTS_START): out-of-bounds */
}

void arena_reset(void)
{
	while (newest) {
		struct chunk *older = newest->older;

		free(newest);
		newest = older;
	}
}
