/* Some nodes are also on a second list, which the segments of the first cannot describe. */
//@ options: --entry=main
//@ memory: unknown
#include "harness.h"
#include "klist.h"

struct item {
	struct list_head all, chosen;
};

int main(void)
{
	LIST_HEAD(all);
	LIST_HEAD(chosen);
	struct item *it, *next;

	while (any_int()) {
		it = xmalloc(sizeof(*it));
		list_add(&it->all, &all);
		if (any_int())
			list_add_tail(&it->chosen, &chosen);
	}
	list_for_each_entry_safe(it, next, &chosen, chosen) {
#ifndef STAYS_ON_ALL
		list_del(&it->all);
#endif
		free(it); /* allow(STAYS_ON_ALL): list-corruption */ /* allow(STAYS_ON_ALL): leak */
	}
	list_for_each_entry_safe(it, next, &all, all) /* expect(STAYS_ON_ALL): use-after-free */
		free(it);
	return 0;
}
