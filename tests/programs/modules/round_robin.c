/* A cursor into the list survives between calls. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct backend {
	struct list_head link;
	int address;
};

static LIST_HEAD(backends);
static struct list_head *cursor = &backends;

int backend_add(int address)
{
	struct backend *b = malloc(sizeof(*b));

	if (!b)
		return -1;
	b->address = address;
	list_add_tail(&b->link, &backends);
	return 0;
}

int backend_next(void)
{
	if (list_empty(&backends))
		return -1;
	cursor = cursor->next; /* expect(STALE): use-after-free */
#ifndef TAKES_HEAD
	if (cursor == &backends)
		cursor = cursor->next;
#endif
	return list_entry(cursor, struct backend, link)->address; /* expect(TAKES_HEAD): out-of-bounds */
}

void backend_remove(int address)
{
	struct backend *b;

	list_for_each_entry(b, &backends, link) {
		if (b->address == address) {
#ifndef STALE
			if (cursor == &b->link)
				cursor = b->link.prev;
#endif
			list_del(&b->link);
			free(b);
			return;
		}
	}
}
