/* Nodes gather on a local list, and join the caller's only if all were made. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct segment {
	struct list_head link;
	int number;
};

static void release(struct list_head *list)
{
	struct segment *s, *n;

	list_for_each_entry_safe(s, n, list, link) {
		list_del(&s->link);
		free(s);
	}
}

int batch_build(struct list_head *out, int count)
{
	LIST_HEAD(fresh);

	for (int i = 0; i < count; i++) {
		struct segment *s = malloc(sizeof(*s));

		if (!s) {
#ifndef NO_UNWIND
			release(&fresh);
#endif
			return -1; /* expect(NO_UNWIND): leak */
		}
		s->number = i;
		list_add_tail(&s->link, &fresh);
	}
	list_splice_init(&fresh, out);
	return 0;
}

void batch_discard(struct list_head *list)
{
	release(list);
}
