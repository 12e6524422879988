/* A waiter lives on its caller's stack while it polls. */
//@ memory: safe
#include "klist.h"

struct waiter {
	int event;
	int woken;
	struct list_head entry;
};

static LIST_HEAD(waiters);
static int posted;

int wait_event(int event, int tries)
{
	struct waiter w = { .event = event };

	list_add_tail(&w.entry, &waiters); /* allow(TIMEOUT): use-after-scope */
	while (!w.woken) {
		if (tries-- <= 0) {
#ifndef TIMEOUT
			list_del(&w.entry);
#endif
			return -1; /* allow(TIMEOUT): list-corruption */
		}
		if (posted == event)
			w.woken = 1;
	}
	list_del(&w.entry);
	return 0;
}

int wake_up(int event)
{
	struct waiter *w;
	int count = 0;

	posted = event;
	list_for_each_entry(w, &waiters, entry) {
		if (w->event == event) { /* expect(TIMEOUT): use-after-scope */
			w->woken = 1;
			count++;
		}
	}
	return count;
}
