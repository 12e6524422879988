//@ memory: unknown
#include "klist.h"

struct job {
	int priority;
	struct list_head link;
};

/* Its callers know that the list has a node. */
int first_priority(struct list_head *jobs)
{
	return list_first_entry(jobs, struct job, link)->priority;
}

int first_urgent(struct list_head *jobs)
{
	LIST_HEAD(urgent);
	struct job *j, *n;
	int priority;

	list_for_each_entry_safe(j, n, jobs, link)
		if (j->priority > 5)
			list_move_tail(&j->link, &urgent);
#ifndef NONE_MOVED
	if (list_empty(&urgent))
		return -1;
#endif
	priority = list_first_entry(&urgent, struct job, link)->priority; /* expect(NONE_MOVED): out-of-bounds */
	list_splice_init(&urgent, jobs);
	return priority;
}

int hand_over(struct list_head *from, struct list_head *to)
{
	if (list_empty(from))
		return -1;
	list_splice_init(from, to);
#ifdef AFTER_SPLICE
	return list_first_entry(from, struct job, link)->priority; /* expect(AFTER_SPLICE): out-of-bounds */
#else
	return list_first_entry(to, struct job, link)->priority;
#endif
}
