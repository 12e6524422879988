/* The callee frees its argument when it fails. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct download {
	int size;
	struct list_head link;
};

static LIST_HEAD(active);
static int quota = 100;

static int admit(struct download *d)
{
	if (d->size < 0 || d->size > quota) {
		free(d);
		return -1;
	}
	quota -= d->size;
	list_add_tail(&d->link, &active);
	return 0;
}

int download_start(int size)
{
	struct download *d = malloc(sizeof(*d));

	if (!d)
		return -1;
	d->size = size;
	if (admit(d) < 0) {
#ifdef FREES_AGAIN
		free(d); /* expect(FREES_AGAIN): double-free */
#endif
		return -1;
	}
	return 0;
}

int download_finish_smallest(void)
{
	struct download *d, *smallest = NULL;

	list_for_each_entry(d, &active, link)
		if (!smallest || d->size < smallest->size)
			smallest = d;
#ifndef NONE_ACTIVE
	if (!smallest)
		return -1;
#endif
	quota += smallest->size; /* expect(NONE_ACTIVE): null-deref */
	list_del(&smallest->link);
	free(smallest);
	return 0;
}
