/* Insertion sort, then a drain of a kernel-style list. */
//@ options: --entry=main
//@ memory: safe
//@ termination: terminates
#include "harness.h"
#include "klist.h"

struct item {
	int key;
	struct list_head link;
};

int main(void)
{
	LIST_HEAD(sorted);
	struct item *at;

	for (int left = any_int(); left > 0; left--) {
		struct item *item = xmalloc(sizeof(*item));

		item->key = any_int();
		list_for_each_entry(at, &sorted, link)
			if (at->key > item->key)
				break;
		list_add_tail(&item->link, &at->link);
	}
	while (!list_empty(&sorted)) {
		at = list_first_entry(&sorted, struct item, link);
		list_del(&at->link);
		free(at);
	}
	return 0;
}
