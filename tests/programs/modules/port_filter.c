//@ memory: safe
#include <stdlib.h>

struct rule {
	int port;
	struct rule *next;
};

static struct rule *rules;

int filter_allow(int port)
{
	struct rule **pp = &rules, *r;

	while (*pp && (*pp)->port < port)
		pp = &(*pp)->next;
	r = malloc(sizeof(*r));
	if (!r)
		return -1;
	r->port = port;
	r->next = *pp;
	*pp = r;
	return 0;
}

int filter_revoke(int low, int high)
{
	struct rule **pp = &rules, *r;
	int removed = 0;

	while ((r = *pp) != NULL) { /* expect(BUG): use-after-free */
		if (r->port >= low && r->port <= high) {
			*pp = r->next;
			free(r);
			removed++;
#ifndef BUG
		} else {
			pp = &r->next;
#endif
		}
#ifdef BUG
		pp = &r->next;
#endif
	}
	return removed;
}

void filter_clear(void)
{
	while (rules) {
		struct rule *r = rules;

		rules = r->next;
		free(r);
	}
}
