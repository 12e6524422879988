/* State is made on first use, and may be torn down and made again. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct entry {
	int key;
	struct list_head link;
};

static struct list_head entries;
static int *scratch;
static int is_ready;

static int prepare(void)
{
	if (is_ready)
		return 0;
	scratch = calloc(4, sizeof(*scratch));
	if (!scratch)
		return -1;
	INIT_LIST_HEAD(&entries);
	is_ready = 1;
	return 0;
}

int registry_add(int key)
{
	struct entry *e;

	if (prepare() || !(e = malloc(sizeof(*e))))
		return -1;
	e->key = key;
	scratch[key & 3]++; /* expect(STAYS_READY): use-after-free */
	list_add(&e->link, &entries);
	return 0;
}

void registry_reset(void)
{
	struct entry *e, *n;

	if (!is_ready)
		return;
	list_for_each_entry_safe(e, n, &entries, link) {
		list_del(&e->link);
		free(e);
	}
	free(scratch); /* allow(STAYS_READY): double-free */
#ifndef STAYS_READY
	is_ready = 0;
#endif
}
