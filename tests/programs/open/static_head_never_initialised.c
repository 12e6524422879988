/* No function of the file initialises the head, so no order of calls can help. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct hook {
	int id;
	struct list_head link;
};

#ifdef ZEROED
static struct list_head hooks;
#else
static LIST_HEAD(hooks);
#endif

int hook_add(int id)
{
	struct hook *h = malloc(sizeof(*h));

	if (!h)
		return -1;
	h->id = id;
	list_add_tail(&h->link, &hooks); /* expect(ZEROED): null-deref */
	return 0;
}
