/* The file links nodes that it neither allocates nor frees. */
//@ memory: safe
#include "klist.h"

struct notifier {
	int priority;
	int (*call)(struct notifier *self, int event);
	struct list_head link;
};

static LIST_HEAD(chain);

void notifier_register(struct notifier *n)
{
	struct notifier *at;

	list_for_each_entry(at, &chain, link)
		if (at->priority < n->priority)
			break;
	list_add_tail(&n->link, &at->link);
}

void notifier_unregister(struct notifier *n)
{
	list_del(&n->link);
}

int notify(int event)
{
	struct notifier *n, *next;

	list_for_each_entry_safe(n, next, &chain, link)
		if (n->call(n, event))
			return 1;
	return 0;
}
