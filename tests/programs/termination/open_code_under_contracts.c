/* Each function ends on the lists that its contract allows. */
//@ memory: safe
//@ termination sum: terminates
//@ termination count_jobs: terminates
//@ termination clear: terminates
//@ loop sum: number of nodes
//@(SKIPS_STEP) memory: safe
//@(SKIPS_STEP) termination sum: diverges
#include <stdlib.h>
#include "klist.h"

struct node {
	struct node *next;
	int value;
};

int sum(const struct node *p)
{
	int total = 0;

	while (p) { /* expect(SKIPS_STEP): non-termination */
#ifdef SKIPS_STEP
		if (p->value < 0)
			continue;
#endif
		total += p->value;
		p = p->next;
	}
	return total;
}

int count_jobs(const struct list_head *head)
{
	int count = 0;

	for (const struct list_head *at = head->next; at != head; at = at->next)
		count++;
	return count;
}

void clear(int *items, int count)
{
	for (int i = 0; i < count; i++)
		items[i] = 0;
}
