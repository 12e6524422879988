/* Removing a node may leave the list empty before its first entry is read. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct alarm {
	long due;
	struct list_head link;
};

struct clock {
	struct list_head alarms;
	long next_due;
};

struct clock *clock_new(void)
{
	struct clock *c = malloc(sizeof(*c));

	if (c) {
		INIT_LIST_HEAD(&c->alarms);
		c->next_due = -1;
	}
	return c;
}

int clock_set(struct clock *c, long due)
{
	struct alarm *a = malloc(sizeof(*a));

	if (!a)
		return -1;
	a->due = due;
	list_add_tail(&a->link, &c->alarms);
	return 0;
}

void clock_ring(struct clock *c)
{
	struct alarm *a;

	if (list_empty(&c->alarms))
		return;
	a = list_first_entry(&c->alarms, struct alarm, link);
	list_del(&a->link);
	free(a);
	a = list_first_entry(&c->alarms, struct alarm, link);
#if defined TESTS_NULL
	c->next_due = a ? a->due : -1; /* expect(TESTS_NULL): out-of-bounds */
#elif defined NO_TEST
	c->next_due = a->due; /* expect(NO_TEST): out-of-bounds */
#else
	c->next_due = list_empty(&c->alarms) ? -1 : a->due;
#endif
}
