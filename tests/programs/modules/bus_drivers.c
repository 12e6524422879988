/* Each bus owns a list of drivers. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct driver {
	int vendor;
	struct list_head sibling;
};

struct bus {
	int number;
	struct list_head drivers;
	struct list_head link;
};

static LIST_HEAD(buses);

int bus_add(int number)
{
	struct bus *b = malloc(sizeof(*b));

	if (!b)
		return -1;
	b->number = number;
#ifndef NO_INIT
	INIT_LIST_HEAD(&b->drivers);
#endif
	list_add_tail(&b->link, &buses);
	return 0;
}

int bus_bind(int number, int vendor)
{
	struct bus *b;

	list_for_each_entry(b, &buses, link) {
		struct driver *d;

		if (b->number != number)
			continue;
		d = malloc(sizeof(*d));
		if (!d)
			return -1;
		d->vendor = vendor;
		list_add_tail(&d->sibling, &b->drivers); /* expect(NO_INIT): invalid-deref */
		return 0;
	}
	return -1;
}

void bus_remove(int number)
{
	struct bus *b, *nb;

	list_for_each_entry_safe(b, nb, &buses, link) {
		if (b->number != number)
			continue;
#ifndef KEEPS_DRIVERS
		struct driver *d, *nd;

		list_for_each_entry_safe(d, nd, &b->drivers, sibling) /* allow(NO_INIT): invalid-deref, uninit */
			free(d);
#endif
		list_del(&b->link);
		free(b); /* expect(KEEPS_DRIVERS): leak */
	}
}
