/* The last entry's successor is the head, not NULL. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct item { int key; struct list_head link; };
struct table { long size; struct list_head items; };

int table_next_key(struct table *table, int key)
{
	struct item *item;

	list_for_each_entry(item, &table->items, link) {
		if (item->key != key)
			continue;
		item = list_next_entry(item, link);
#ifndef FAULTY
		if (&item->link == &table->items)
#else
		if (!item)
#endif
			break;
		return item->key; /* expect(FAULTY): out-of-bounds */
	}
	return -EINVAL;
}
