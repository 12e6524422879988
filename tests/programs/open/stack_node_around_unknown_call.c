/* Unknown code may change the queue while the node is on it. */
//@ memory: safe
#include "klist.h"

struct waiter {
	int woken;
	struct list_head entry;
};

void schedule(void);

void sleep_on(struct list_head *queue)
{
	struct waiter me = { 0 };

	list_add_tail(&me.entry, queue);
	while (!me.woken)
		schedule();
	list_del(&me.entry);
}

void sleep_until_removed(struct list_head *queue)
{
	struct waiter me = { 0 };

	list_add_tail(&me.entry, queue);
	while (!list_empty(&me.entry))
		schedule();
}
