/* One payload is queued for several readers, and each entry needs its own reference. */
//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

struct payload {
	int refs;
	int value;
};

struct delivery {
	struct payload *payload;
	struct list_head link;
};

static LIST_HEAD(outbox);

static void payload_put(struct payload *p)
{
	if (--p->refs == 0)
		free(p);
}

int broadcast(int value, int readers)
{
	struct payload *p = malloc(sizeof(*p));
	int queued = 0;

	if (!p)
		return -1;
	*p = (struct payload){ 1, value };
	for (; queued < readers; queued++) {
		struct delivery *d = malloc(sizeof(*d));

		if (!d)
			break;
#ifndef NO_REFERENCE
		p->refs++;
#endif
		d->payload = p;
		list_add_tail(&d->link, &outbox);
	}
#ifndef KEEPS_OWN
	payload_put(p);
#endif
	return queued; /* expect(KEEPS_OWN): leak */
}

int deliver(void)
{
	struct delivery *d;
	int value;

	if (list_empty(&outbox))
		return -1;
	d = list_first_entry(&outbox, struct delivery, link);
	value = d->payload->value; /* expect(NO_REFERENCE): use-after-free */
	list_del(&d->link);
	payload_put(d->payload);
	free(d); /* allow(KEEPS_OWN): leak */
	return value;
}
