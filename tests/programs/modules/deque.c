/* A doubly linked deque whose head the caller allocates. */
//@ memory: safe
#include <stdlib.h>

struct cell {
	int value;
	struct cell *prev, *next;
};

struct deque {
	struct cell *first, *last;
	size_t size;
};

void deque_init(struct deque *d)
{
	d->first = d->last = NULL;
	d->size = 0;
}

int deque_push_back(struct deque *d, int value)
{
	struct cell *c = malloc(sizeof(*c));

	if (!c)
		return -1;
	c->value = value;
	c->next = NULL;
	c->prev = d->last;
	if (d->last)
		d->last->next = c; /* expect(STALE_LAST): use-after-free */
	else
		d->first = c;
	d->last = c;
	d->size++;
	return 0;
}

int deque_pop_front(struct deque *d, int *value)
{
	struct cell *c = d->first;

	if (!c)
		return -1;
	*value = c->value;
	d->first = c->next;
#ifdef SINGLE_CELL
	d->first->prev = NULL; /* expect(SINGLE_CELL): null-deref */
#else
	if (d->first)
		d->first->prev = NULL;
#ifndef STALE_LAST
	else
		d->last = NULL;
#endif
#endif
	d->size--;
	free(c); /* allow(STALE_LAST): list-corruption */
	return 0;
}
