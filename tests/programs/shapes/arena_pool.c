/* Aligned pieces are cut from a list of arenas, and all go at once. */
//@ options: --entry=main
//@ memory: safe
#include <stdint.h>
#include <string.h>
#include "harness.h"

#define ALIGNMENT 16
#define ARENA_BYTES 256

struct arena {
	struct arena *next;
	uintptr_t available, limit;
};

static uintptr_t align_up(uintptr_t address)
{
	return (address + ALIGNMENT - 1) & ~(uintptr_t)(ALIGNMENT - 1);
}

static void *pool_alloc(struct arena **pool, size_t size)
{
	struct arena *a = *pool;
	void *piece;

	size = align_up(size);
	while (a && a->available + size > a->limit)
		a = a->next;
	if (!a) {
#ifdef NO_ROOM_TO_ALIGN
		size_t total = sizeof(*a) + ARENA_BYTES;
#else
		size_t total = sizeof(*a) + ALIGNMENT - 1 + ARENA_BYTES;
#endif

		a = xmalloc(total);
		a->available = align_up((uintptr_t)(a + 1));
		a->limit = a->available + ARENA_BYTES;
		a->next = *pool;
		*pool = a;
	}
	piece = (void *)a->available;
	a->available += size;
	return piece;
}

int main(void)
{
	struct arena *pool = NULL;

	while (any_int())
		memset(pool_alloc(&pool, 128), 0, 128); /* expect(NO_ROOM_TO_ALIGN): out-of-bounds */
	while (pool) {
		struct arena *next = pool->next;

		free(pool);
		pool = next;
	}
	return 0;
}
