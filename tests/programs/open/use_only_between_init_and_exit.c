/* Calls before the init function or after the exit function are the caller's mistake. */
//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

struct hook {
	int id;
	struct list_head link;
};

static struct list_head hooks;
static int *counters;

int hooks_init(void)
{
	INIT_LIST_HEAD(&hooks);
	counters = calloc(4, sizeof(*counters));
	return counters ? 0 : -1;
}

int hook_add(int id)
{
	struct hook *h = malloc(sizeof(*h));

	if (!h)
		return -1;
	h->id = id;
	counters[id & 3]++;
	list_add_tail(&h->link, &hooks);
	return 0;
}

void hooks_exit(void)
{
	struct hook *h, *n;

	list_for_each_entry_safe(h, n, &hooks, link)
		free(h);
	free(counters);
}
