/* Work that has run stays known, but leaves the queue. */
//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

struct work {
	int id;
	struct list_head all;
	struct list_head queued;
};

static LIST_HEAD(known);
static LIST_HEAD(queue);

int work_submit(int id)
{
	struct work *w = malloc(sizeof(*w));

	if (!w)
		return -1;
	w->id = id;
	list_add(&w->all, &known);
	list_add_tail(&w->queued, &queue);
	return 0;
}

int work_run_one(void)
{
	struct work *w;

	if (list_empty(&queue))
		return -1;
	w = list_first_entry(&queue, struct work, queued);
#ifdef POISONS
	list_del(&w->queued);
#else
	list_del_init(&w->queued);
#endif
	return w->id;
}

void work_forget(int id)
{
	struct work *w, *n;

	list_for_each_entry_safe(w, n, &known, all) {
		if (w->id != id)
			continue;
		list_del(&w->queued); /* expect(POISONS): invalid-deref */
		list_del(&w->all);
		free(w);
	}
}
