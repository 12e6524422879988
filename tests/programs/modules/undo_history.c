/* A hand-written doubly linked list with a current position. */
//@ memory: safe
#include <stdlib.h>

struct edit {
	struct edit *prev, *next;
	int position;
};

static struct edit *oldest, *current;

static void drop_from(struct edit *e)
{
	while (e) {
		struct edit *next = e->next;

		free(e);
		e = next;
	}
}

int history_record(int position)
{
	struct edit *e = calloc(1, sizeof(*e));

	if (!e)
		return -1;
	e->position = position;
	e->prev = current;
	if (current) {
#ifndef KEEPS_REDO
		drop_from(current->next); /* allow(STALE_PREV): use-after-free */
#endif
		current->next = e; /* expect(KEEPS_REDO): leak */
	} else {
		drop_from(oldest);
		oldest = e;
	}
	current = e;
	return 0;
}

int history_undo(void)
{
	int position;

	if (!current)
		return -1;
	position = current->position; /* expect(STALE_PREV): use-after-free */
	current = current->prev;
	return position;
}

void history_forget_oldest(void)
{
	struct edit *e = oldest;

	if (!e || !current || e == current)
		return;
	oldest = e->next;
#ifndef STALE_PREV
	oldest->prev = NULL;
#endif
	free(e); /* allow(STALE_PREV): list-corruption */
}
