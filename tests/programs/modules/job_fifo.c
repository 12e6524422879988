/* A singly linked queue with head and tail pointers. */
//@ memory: safe
#include <stdlib.h>

struct job {
	int id;
	struct job *next;
};

static struct job *head, *tail;

int job_push(int id)
{
	struct job *j = malloc(sizeof(*j));

	if (!j)
		return -1;
	j->id = id;
	j->next = NULL;
	if (tail)
		tail->next = j; /* expect(STALE_TAIL): use-after-free */ /* expect(CANCELS_TAIL): use-after-free */
	else
		head = j;
	tail = j;
	return 0;
}

int job_pop(void)
{
	struct job *j = head;
	int id;

	if (!j)
		return -1;
	head = j->next;
#ifndef STALE_TAIL
	if (!head)
		tail = NULL;
#endif
	id = j->id;
	free(j); /* allow(STALE_TAIL): list-corruption */
	return id;
}

void job_cancel(int id)
{
	struct job *prev = NULL, *j;

	for (j = head; j && j->id != id; j = j->next)
		prev = j;
	if (!j)
		return;
	if (prev)
		prev->next = j->next;
	else
		head = j->next;
#ifndef CANCELS_TAIL
	if (tail == j)
		tail = prev;
#endif
	free(j); /* allow(CANCELS_TAIL): list-corruption */
}
