/* Waking a task that is already queued links it twice, and the drain then meets it after its free. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct task {
	int id;
	struct list_head link;
};

static LIST_HEAD(ready);

int task_create(int id)
{
	struct task *t = malloc(sizeof(*t));

	if (!t)
		return -1;
	t->id = id;
	list_add_tail(&t->link, &ready);
	return 0;
}

int task_boost(int id)
{
	struct task *t;

	list_for_each_entry(t, &ready, link) { /* allow(ADDS_AGAIN): use-after-free */
		if (t->id == id) { /* allow(ADDS_AGAIN): use-after-free */
#ifndef ADDS_AGAIN
			list_del(&t->link);
#endif
			list_add(&t->link, &ready); /* expect(ADDS_AGAIN): list-corruption */ /* allow(ADDS_AGAIN): leak */
			return 0;
		}
	}
	return -1;
}

void task_run_all(void)
{
	struct task *t, *n;

	list_for_each_entry_safe(t, n, &ready, link) /* expect(ADDS_AGAIN): use-after-free */
		free(t); /* allow(ADDS_AGAIN): double-free, leak */
	INIT_LIST_HEAD(&ready);
}
