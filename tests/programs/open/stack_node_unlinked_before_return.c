//@ memory: safe
//@ status wait_on: proved
//@ status rotate: proved
//@(STAYS_LINKED) memory: unknown
#include "klist.h"

struct waiter {
	int woken;
	struct list_head entry;
};

int position(const struct list_head *queue, const struct list_head *entry)
{
	int count = 0;

	for (const struct list_head *at = queue->next; at != entry && at != queue; at = at->next)
		count++;
	return count;
}

int wait_on(struct list_head *queue)
{
	struct waiter me = { 0 };
	int ahead;

	list_add_tail(&me.entry, queue);
	ahead = position(queue, &me.entry);
#ifndef STAYS_LINKED
	list_del(&me.entry);
#endif
	return ahead; /* expect(STAYS_LINKED): list-corruption */
}

void rotate(struct list_head *queue)
{
	LIST_HEAD(aside);

	list_splice_init(queue, &aside);
	while (!list_empty(&aside))
		list_move_tail(aside.prev, queue);
}
