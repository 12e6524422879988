/* Callers give a node only to the container that holds it. */
//@ memory: safe
#include <stdlib.h>

struct entry {
	struct entry *next, *prev;
};

struct roster {
	struct entry *first;
};

struct roster *roster_new(void)
{
	return calloc(1, sizeof(struct roster));
}

struct entry *roster_add(struct roster *r)
{
	struct entry *e = calloc(1, sizeof(*e));

	if (!e)
		return NULL;
	e->next = r->first;
	if (e->next)
		e->next->prev = e;
	return r->first = e;
}

void roster_erase(struct roster *r, struct entry *e)
{
	if (e->prev)
		e->prev->next = e->next;
	else
		r->first = e->next;
	if (e->next)
		e->next->prev = e->prev;
	free(e);
}
