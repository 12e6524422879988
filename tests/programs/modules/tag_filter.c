/* SLIST removal with a trailing pointer. */
//@ memory: safe
#include <stdlib.h>
#include <sys/queue.h>

struct tag {
	int id;
	SLIST_ENTRY(tag) link;
};

static SLIST_HEAD(, tag) tags;

int tag_add(int id)
{
	struct tag *t = malloc(sizeof(*t));

	if (!t)
		return -1;
	t->id = id;
	SLIST_INSERT_HEAD(&tags, t, link);
	return 0;
}

void tag_remove_above(int limit)
{
	struct tag *prev = NULL, *next;

	for (struct tag *t = SLIST_FIRST(&tags); t; t = next) {
		next = SLIST_NEXT(t, link);
		if (t->id > limit) {
			if (prev)
				SLIST_NEXT(prev, link) = next; /* expect(TRAILS_FREED): use-after-free */
			else
				SLIST_REMOVE_HEAD(&tags, link);
			free(t);
#ifndef TRAILS_FREED
			continue;
#endif
		}
		prev = t;
	}
}
