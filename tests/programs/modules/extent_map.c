/* Merging frees the next node, which a safe iterator has already remembered. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct extent {
	unsigned long start, end;
	struct list_head link;
};

static LIST_HEAD(extents);

int extent_append(unsigned long start, unsigned long end)
{
	struct extent *e = malloc(sizeof(*e));

	if (!e)
		return -1;
	e->start = start;
	e->end = end;
	list_add_tail(&e->link, &extents);
	return 0;
}

void extent_coalesce(void)
{
	struct extent *e, *next;

	list_for_each_entry_safe(e, next, &extents, link) { /* expect(FREES_NEXT): use-after-free */
		if (&next->link == &extents || e->end != next->start)
			continue;
#ifdef FREES_NEXT
		e->end = next->end;
		list_del(&next->link);
		free(next);
#else
		next->start = e->start;
		list_del(&e->link);
		free(e);
#endif
	}
}

unsigned long extent_gaps(void)
{
	struct extent *e;
	unsigned long total = 0;

	list_for_each_entry(e, &extents, link) {
#ifndef PAST_LAST
		if (e->link.next == &extents)
			break;
#endif
		total += list_next_entry(e, link)->start - e->end; /* expect(PAST_LAST): out-of-bounds */
	}
	return total;
}
