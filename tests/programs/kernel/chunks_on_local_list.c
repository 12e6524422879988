/* A comparison with a huge bound shows that the size may be huge, and so that a second chunk may be needed. */
//@ memory: unsafe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

#define CHUNK_MAX (1ull << 30)

struct chunk { unsigned long long start, end; struct list_head link; };
struct region { struct list_head chunks; };

int add_chunks(struct region *region, unsigned long long start, unsigned long long size)
{
	struct chunk *chunk, *ahead;
	struct list_head fresh;

	INIT_LIST_HEAD(&fresh);
	while (size) {
		unsigned part = size < CHUNK_MAX ? size : CHUNK_MAX;

		chunk = kzalloc(sizeof(*chunk), GFP_KERNEL);
		if (!chunk)
			return -12; /* expect: leak */
		chunk->start = start;
		chunk->end = start += part;
		list_add_tail(&chunk->link, &fresh);
		size -= part;
	}
	list_for_each_entry_safe(chunk, ahead, &fresh, link) {
		list_del(&chunk->link);
		list_add_tail(&chunk->link, &region->chunks);
	}
	return 0;
}
