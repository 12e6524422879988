/* The first node's predecessor is the head. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct chunk { struct list_head link; int number; };
struct store { struct list_head chunks; int blocks; };

int store_grow(struct store *store)
{
	struct chunk *chunk = kmalloc(sizeof(*chunk), GFP_KERNEL);

	if (!chunk)
		return -ENOMEM;
	list_add_tail(&chunk->link, &store->chunks);
#ifndef FAULTY
	chunk->number = 0;
	if (chunk->link.prev != &store->chunks)
		chunk->number = list_entry(chunk->link.prev, struct chunk, link)->number + 1;
#else
	chunk->number = list_entry(chunk->link.prev, struct chunk, link)->number + 1; /* expect(FAULTY): out-of-bounds */
#endif
	return 0;
}
