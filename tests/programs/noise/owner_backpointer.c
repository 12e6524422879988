/* A member's owner field names the pool that lists it, so destroy() unlinks it. */
//@ memory: unknown
#include <stdlib.h>
struct pool { struct member *first; };
struct member { struct member *next; struct pool *owner; int idle; };
static void destroy(struct member *m)
{
	if (m->owner) {
		struct member **at = &m->owner->first;
		while (*at && *at != m)
			at = &(*at)->next;
		if (*at)
			*at = m->next;
	}
	free(m);
}
int evict(struct pool *p)
{
	struct member *m;
	int n = 0;
	if (p->first && p->first->idle)
		destroy(p->first);
	for (m = p->first; m; m = m->next)
		n++;
	return n;
}
