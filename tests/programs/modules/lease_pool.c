/* A LIST with insertion before and after a node. */
//@ memory: safe
#include <stdlib.h>
#include <sys/queue.h>

struct lease {
	unsigned address;
	long expires;
	LIST_ENTRY(lease) link;
};

static LIST_HEAD(, lease) leases = LIST_HEAD_INITIALIZER(leases);

int lease_grant(unsigned address, long expires)
{
	struct lease *fresh = malloc(sizeof(*fresh)), *l, *last = NULL;

	if (!fresh)
		return -1;
	fresh->address = address;
	fresh->expires = expires;
	LIST_FOREACH(l, &leases, link) {
		if (l->expires > expires) {
			LIST_INSERT_BEFORE(l, fresh, link);
			return 0;
		}
		last = l;
	}
	if (!last)
		LIST_INSERT_HEAD(&leases, fresh, link);
	else
#ifdef AFTER_CURSOR
		LIST_INSERT_AFTER(l, fresh, link); /* expect(AFTER_CURSOR): null-deref */
#else
		LIST_INSERT_AFTER(last, fresh, link);
#endif
	return 0;
}

int lease_expire_one(long now, unsigned *address)
{
	struct lease *l = LIST_FIRST(&leases);

	if (!l || l->expires > now)
		return -1;
	LIST_REMOVE(l, link);
	*address = l->address;
#ifndef ONLY_UNLINKS
	free(l);
#endif
	return 0; /* expect(ONLY_UNLINKS): leak */
}
