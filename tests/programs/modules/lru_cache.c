//@ memory: safe
#include <stdlib.h>
#include "klist.h"

#define CACHE_BYTES 1024

struct entry {
	int key;
	size_t size;
	void *data;
	struct list_head lru;
};

static LIST_HEAD(lru);
static size_t used;

static void entry_drop(struct entry *e)
{
	list_del(&e->lru);
	free(e->data);
	free(e);
}

void *cache_get(int key)
{
	struct entry *e;

	list_for_each_entry_reverse(e, &lru, lru) {
		if (e->key == key) {
			list_move_tail(&e->lru, &lru);
			return e->data;
		}
	}
	return NULL;
}

int cache_reserve(int key, size_t size)
{
	struct entry *e;

	if (size == 0 || size > CACHE_BYTES)
		return -1;
	while (used + size > CACHE_BYTES && !list_empty(&lru)) {
		e = list_first_entry(&lru, struct entry, lru);
#ifndef BUG
		used -= e->size;
#endif
		entry_drop(e);
#ifdef BUG
		used -= e->size; /* expect(BUG): use-after-free */
#endif
	}
	e = malloc(sizeof(*e));
	if (!e)
		return -1;
	e->data = calloc(1, size);
	if (!e->data) {
		free(e);
		return -1;
	}
	e->key = key;
	e->size = size;
	used += size;
	list_add_tail(&e->lru, &lru);
	return 0;
}

void cache_purge(void)
{
	while (!list_empty(&lru))
		entry_drop(list_first_entry(&lru, struct entry, lru));
	used = 0;
}
