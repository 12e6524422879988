//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct group {
	int id;
	struct list_head members;
};

struct group *group_with(struct list_head *member)
{
#ifdef ZEROED
	struct group *g = calloc(1, sizeof(*g));
#else
	struct group *g = malloc(sizeof(*g));
#endif

	if (!g)
		return NULL;
#if !defined ZEROED && !defined GARBAGE
	INIT_LIST_HEAD(&g->members);
#endif
	list_add_tail(member, &g->members); /* expect(ZEROED): null-deref */ /* expect(GARBAGE): invalid-deref */
	return g;
}
