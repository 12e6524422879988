/* The only pointer to each block points into its middle. */
//@ memory: safe
//@ status make_link: proved
//@ status enqueue: proved
//@ status release: proved
#include <stdlib.h>
#include "klist.h"

struct job {
	long id;
	struct list_head link;
};

void hand_over(struct list_head *link);

struct list_head *make_link(long id)
{
	struct job *j = malloc(sizeof(*j));

	if (!j)
		return NULL;
	j->id = id;
	return &j->link;
}

int enqueue(struct list_head *queue, long id)
{
	struct list_head *link = make_link(id);

	if (!link)
		return -1;
	list_add_tail(link, queue);
	return 0;
}

void give_away(long id)
{
	struct list_head *link = make_link(id);

	if (link)
		hand_over(link);
}

void release(struct list_head *link)
{
	free(container_of(link, struct job, link));
}

void make_and_release(long id)
{
	struct list_head *link = make_link(id);

	if (link)
#ifdef FREES_LINK
		free(link); /* expect(FREES_LINK): invalid-free */
#else
		release(link);
#endif
}
