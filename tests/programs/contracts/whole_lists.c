//@ memory: safe
//@ contract total_cost: `*head` heads a possibly empty well-formed circular list of `struct job` linked by `node`
//@ contract release: `item` leads to a possibly empty list of `struct item` linked by `next`
//@ contract release: any of the nodes of `item`
#include <stdlib.h>
#include "../include/klist.h"

struct job {
	int cost;
	struct list_head node;
};

struct item {
	struct item *next;
};

int total_cost(struct list_head *head)
{
	struct job *j;
	int total = 0;

	list_for_each_entry(j, head, node)
		total += j->cost;
	return total;
}

void release(struct item *item)
{
	while (item) {
		struct item *next = item->next;

		free(item);
		item = next;
	}
}
