/* Sorted insertion uses the iterator after the loop, which is right: only its link is touched. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct request {
	long deadline;
	int sector;
	struct list_head link;
};

static LIST_HEAD(requests);

int request_add(long deadline, int sector)
{
	struct request *r = malloc(sizeof(*r)), *pos;

	if (!r)
		return -1;
	r->deadline = deadline;
	r->sector = sector;
	list_for_each_entry_reverse(pos, &requests, link)
		if (pos->deadline <= deadline)
			break;
#ifdef READS_HEAD
	if (pos->sector == sector) { /* expect(READS_HEAD): out-of-bounds */
		free(r);
		return 0;
	}
#endif
	list_add(&r->link, &pos->link);
	return 0;
}

long request_drop_due(long now)
{
	struct request *r, *n;

	list_for_each_entry_safe(r, n, &requests, link) {
		if (r->deadline > now)
			break;
		list_del(&r->link);
		free(r);
	}
#ifndef DRAINED
	if (list_empty(&requests))
		return -1;
#endif
	return list_first_entry(&requests, struct request, link)->deadline; /* expect(DRAINED): out-of-bounds */
}
