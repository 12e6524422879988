/* A pool's own functions have made its element, and whoever takes one gives it back. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

typedef struct mempool mempool_t;
void *mempool_alloc(mempool_t *pool, gfp_t flags);
void mempool_free(void *element, mempool_t *pool);

struct request { int tag; struct list_head link; };

int next_tag(mempool_t *pool)
{
	struct request *request = mempool_alloc(pool, GFP_KERNEL);
	int tag;

	if (!request)
		return -12;
	INIT_LIST_HEAD(&request->link);
	tag = request->tag;
#ifndef KEPT
	mempool_free(request, pool);
#endif
	return tag; /* expect(KEPT): leak */
}
