//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

#define FLOW_BUCKETS 16

struct flow {
	unsigned addr;
	unsigned long bytes;
	struct hlist_node node;
};

static struct hlist_head flows[FLOW_BUCKETS];

static struct flow *flow_find(unsigned addr)
{
	struct flow *f;

	hlist_for_each_entry(f, &flows[addr % FLOW_BUCKETS], node)
		if (f->addr == addr)
			break;
	return f;
}

int flow_account(unsigned addr, unsigned long bytes, int syn)
{
	struct flow *f = flow_find(addr);

	if (!f && syn) {
		f = calloc(1, sizeof(*f));
		if (!f)
			return -1;
		f->addr = addr;
		hlist_add_head(&f->node, &flows[addr % FLOW_BUCKETS]);
	}
#ifdef BUG
	f->bytes += bytes; /* expect(BUG): null-deref */
#else
	if (!f)
		return -1;
	f->bytes += bytes;
#endif
	return 0;
}

void flow_forget(unsigned addr)
{
	struct flow *f = flow_find(addr);

	if (f) {
		hlist_del(&f->node);
		free(f);
	}
}

void flow_flush(void)
{
	struct hlist_node *n;
	struct flow *f;

	for (int i = 0; i < FLOW_BUCKETS; i++) {
		hlist_for_each_entry_safe(f, n, &flows[i], node) {
			hlist_del_init(&f->node);
			free(f);
		}
	}
}
