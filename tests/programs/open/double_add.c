//@ memory: safe
//@(SAME_LIST) memory: unknown
//@(OTHER_LIST) memory: unknown
#include <stdlib.h>
#include "klist.h"

struct job {
	int urgent;
	struct list_head link;
};

void submit(struct list_head *queue, struct job *j)
{
	list_add_tail(&j->link, queue);
	if (j->urgent) {
#ifndef SAME_LIST
		list_del(&j->link);
#endif
		list_add(&j->link, queue); /* expect(SAME_LIST): list-corruption */
	}
}

void start_first(struct list_head *waiting, struct list_head *running)
{
	struct job *j;

	if (list_empty(waiting))
		return;
	j = list_first_entry(waiting, struct job, link);
#ifndef OTHER_LIST
	list_del(&j->link);
#endif
	list_add_tail(&j->link, running); /* expect(OTHER_LIST): list-corruption */
}
