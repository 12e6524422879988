/* A circular singly linked list, held by its last node. */
//@ memory: safe
#include <stdlib.h>

struct station {
	int address;
	struct station *next;
};

static struct station *last;

int ring_join(int address)
{
	struct station *s = malloc(sizeof(*s));

	if (!s)
		return -1;
	s->address = address;
	if (last) {
		s->next = last->next; /* expect(LAST_LEAVES): use-after-free */
		last->next = s;
	} else {
		s->next = s;
	}
	last = s;
	return 0;
}

int ring_leave(void)
{
	struct station *s;
	int address;

	if (!last)
		return -1;
	s = last->next; /* allow(LAST_LEAVES): use-after-free */
	address = s->address;
#ifndef LAST_LEAVES
	if (s == last)
		last = NULL;
	else
#endif
		last->next = s->next;
	free(s); /* allow(LAST_LEAVES): list-corruption */
	return address;
}
