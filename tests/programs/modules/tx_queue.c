//@ memory: safe
#include <stdlib.h>
#include <string.h>
#include "klist.h"

struct frame {
	struct list_head link;
	size_t len;
	char data[64];
};

static LIST_HEAD(pending);

int tx_enqueue(const char *data, size_t len)
{
	struct frame *f;

	if (len > sizeof(f->data))
		return -1;
	f = malloc(sizeof(*f));
	if (!f)
		return -1;
	memcpy(f->data, data, len);
	f->len = len;
	list_add_tail(&f->link, &pending);
	return 0;
}

int tx_flush(size_t window)
{
	LIST_HEAD(batch);

	list_splice_init(&pending, &batch);
	while (!list_empty(&batch)) {
		struct frame *f = list_first_entry(&batch, struct frame, link);

		if (f->len > window) {
#ifdef BUG
			return -1; /* expect(BUG): leak */ /* allow(BUG): list-corruption */
#else
			list_splice_init(&batch, &pending);
			return -1;
#endif
		}
		window -= f->len;
		list_del(&f->link);
		free(f);
	}
	return 0;
}

int tx_idle(void)
{
	return list_empty(&pending);
}
