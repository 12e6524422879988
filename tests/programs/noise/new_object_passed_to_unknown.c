/* index_add only stores the pointer, so a new item has no owner and is not freed here. */
//@ memory: unknown
#include <stdlib.h>

struct item {
	const char *owner;
	int refs;
};

int index_add(const char *key, struct item *item);
void index_remove(struct item *item);
int complain(const char *owner);

static void item_put(struct item *item)
{
	if (--item->refs > 0)
		return;
	index_remove(item);
	free(item);
}

struct item *claim(const char *key, const char *owner)
{
	struct item *item = calloc(1, sizeof(*item));

	if (!item)
		return NULL;
	item->refs = 1;
	if (index_add(key, item) < 0) {
		free(item);
		return NULL;
	}
	if (item->owner) {
		item_put(item);
		complain(item->owner);
		return NULL;
	}
	item->owner = owner;
	return item;
}
