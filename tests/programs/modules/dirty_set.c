/* Marking an item twice must not link it twice. */
//@ memory: unknown
//@(ADDS_TWICE) memory: unknown
#include <stdlib.h>
#include "klist.h"

struct item {
	int key;
	struct list_head all;
	struct list_head dirty;
};

static LIST_HEAD(items);
static LIST_HEAD(changed);

int item_add(int key)
{
	struct item *it = malloc(sizeof(*it));

	if (!it)
		return -1;
	it->key = key;
	INIT_LIST_HEAD(&it->dirty);
	list_add(&it->all, &items);
	return 0;
}

void item_mark(int key)
{
	struct item *it;

	list_for_each_entry(it, &items, all) {
		if (it->key != key)
			continue;
#ifndef ADDS_TWICE
		if (list_empty(&it->dirty))
#endif
			list_add_tail(&it->dirty, &changed); /* expect(ADDS_TWICE): list-corruption */
	}
}

int item_next_changed(void)
{
	struct item *it;

	if (list_empty(&changed))
		return -1;
	it = list_first_entry(&changed, struct item, dirty);
	list_del_init(&it->dirty);
	return it->key;
}
