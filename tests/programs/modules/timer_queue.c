//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct timer {
	unsigned long deadline;
	int id;
	struct list_head link;
};

static LIST_HEAD(timers);

int timer_arm(int id, unsigned long deadline)
{
	struct timer *pos, *t = malloc(sizeof(*t));

	if (!t)
		return -1;
	t->id = id;
	t->deadline = deadline;
	list_for_each_entry_reverse(pos, &timers, link)
		if (pos->deadline <= deadline)
			break;
	list_add(&t->link, &pos->link);
	return 0;
}

int timer_expire(unsigned long now)
{
#ifdef BUG
	struct timer *t;
#else
	struct timer *t, *n;
#endif
	int fired = 0;

#ifdef BUG
	list_for_each_entry(t, &timers, link) { /* expect(BUG): use-after-free */
#else
	list_for_each_entry_safe(t, n, &timers, link) {
#endif
		if (t->deadline > now)
			break;
		list_del(&t->link);
		free(t);
		fired++;
	}
	return fired;
}

void timer_shutdown(void)
{
	while (!list_empty(&timers)) {
		struct timer *t = list_first_entry(&timers, struct timer, link);

		list_del(&t->link);
		free(t);
	}
}
