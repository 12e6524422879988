/* The last hit is cached in a static pointer. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct route {
	unsigned prefix;
	int port;
	struct list_head link;
};

static LIST_HEAD(routes);
static struct route *last_hit;

int route_add(unsigned prefix, int port)
{
	struct route *r = malloc(sizeof(*r));

	if (!r)
		return -1;
	r->prefix = prefix;
	r->port = port;
	list_add(&r->link, &routes);
	return 0;
}

int route_lookup(unsigned prefix)
{
	struct route *r;

	if (last_hit && last_hit->prefix == prefix) /* expect(STALE): use-after-free */
		return last_hit->port;
	list_for_each_entry(r, &routes, link) {
		if (r->prefix == prefix) {
			last_hit = r;
			return r->port;
		}
	}
	return -1;
}

void route_port_down(int port)
{
	struct route *r, *n;

	list_for_each_entry_safe(r, n, &routes, link) {
		if (r->port != port)
			continue;
#ifndef STALE
		if (last_hit == r)
			last_hit = NULL;
#endif
		list_del(&r->link);
		free(r);
	}
}
