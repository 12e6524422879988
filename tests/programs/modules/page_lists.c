/* A page has two links, and `container_of` must name the right one. */
//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

struct page {
	struct list_head lru;
	struct list_head dirty;
	unsigned long index;
};

static LIST_HEAD(lru);
static LIST_HEAD(dirty);

int page_write(unsigned long index)
{
	struct page *p = malloc(sizeof(*p));

	if (!p)
		return -1;
	p->index = index;
	list_add_tail(&p->lru, &lru);
	list_add_tail(&p->dirty, &dirty);
	return 0;
}

long page_clean_one(void)
{
	struct page *p;

	if (list_empty(&dirty))
		return -1;
#ifdef WRONG_MEMBER
	p = list_first_entry(&dirty, struct page, lru);
	list_del_init(&p->lru);
#else
	p = list_first_entry(&dirty, struct page, dirty);
	list_del_init(&p->dirty);
#endif
	return p->index; /* expect(WRONG_MEMBER): out-of-bounds */
}

void page_reclaim(void)
{
	struct page *p, *n;

	list_for_each_entry_safe(p, n, &lru, lru) {
		if (!list_empty(&p->dirty))
			continue;
		list_del(&p->lru);
		free(p);
	}
}
