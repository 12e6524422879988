//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct task {
	int id;
	unsigned cpus;
	unsigned long cost;
	struct list_head run;
};

static LIST_HEAD(runqueue);

int task_submit(int id, unsigned cpus, unsigned long cost)
{
	struct task *t = malloc(sizeof(*t));

	if (!t)
		return -1;
	t->id = id;
	t->cpus = cpus;
	t->cost = cost;
	list_add_tail(&t->run, &runqueue);
	return 0;
}

int task_pick(unsigned cpus, unsigned long budget)
{
	LIST_HEAD(eligible);
	struct task *t, *n;
	int id = -1;

	list_for_each_entry_safe(t, n, &runqueue, run)
		if (t->cpus & cpus)
			list_move_tail(&t->run, &eligible);
	if (list_empty(&eligible))
		return -1;
	list_for_each_entry(t, &eligible, run)
		if (t->cost <= budget)
			break;
#ifdef BUG
	id = t->id; /* expect(BUG): out-of-bounds */
#else
	if (&t->run != &eligible)
		id = t->id;
#endif
	list_splice_init(&eligible, &runqueue);
	return id;
}

void task_cancel_all(void)
{
	struct task *t, *n;

	list_for_each_entry_safe(t, n, &runqueue, run)
		free(t);
	INIT_LIST_HEAD(&runqueue);
}
