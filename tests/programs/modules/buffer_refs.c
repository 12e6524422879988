/* A cache holds one reference to each buffer, and each user another. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct buffer {
	int refs;
	int block;
	struct list_head link;
};

static LIST_HEAD(cache);

static void put(struct buffer *b)
{
	if (--b->refs == 0)
		free(b);
}

int buffer_load(int block)
{
	struct buffer *b = malloc(sizeof(*b));

	if (!b)
		return -1;
	b->refs = 1;
	b->block = block;
	list_add(&b->link, &cache);
	return 0;
}

int buffer_evict(int block)
{
	struct buffer *b;

	list_for_each_entry(b, &cache, link) {
		if (b->block != block)
			continue;
#ifndef NO_GET
		b->refs++;
#endif
		list_del(&b->link);
		put(b);
		block = b->block + 1; /* expect(NO_GET): use-after-free */
#ifndef NO_PUT
		put(b);
#endif
		return block; /* expect(NO_PUT): leak */
	}
	return -1;
}
