/* One bug, one warning: nothing can reach the local list again, so it is lost and not corrupt. */
#include <stdlib.h>
#include "klist.h"

struct frame {
	struct list_head link;
};

static LIST_HEAD(pending);

void frame_add(void)
{
	struct frame *f = malloc(sizeof(*f));

	if (f)
		list_add_tail(&f->link, &pending);
}

int frame_flush(void)
{
	LIST_HEAD(batch);

	list_splice_init(&pending, &batch);
	return 0; /* expect: leak */
}
