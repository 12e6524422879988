//@ memory: safe
#include <stdlib.h>
#include <string.h>
#include "klist.h"

struct device {
	struct list_head node;
	int minor;
	char *buffer;
};

static LIST_HEAD(devices);

static struct device *lookup(int minor)
{
	struct device *d;

	list_for_each_entry(d, &devices, node)
		if (d->minor == minor) /* expect(STILL_LINKED): use-after-free */
			return d;
	return NULL;
}

int device_add(int minor)
{
	struct device *d;

	if (lookup(minor))
		return -1;
	d = malloc(sizeof(*d));
	if (!d)
		return -1;
	d->minor = minor;
	list_add(&d->node, &devices);
	d->buffer = calloc(1, 128);
	if (!d->buffer) {
#ifndef STILL_LINKED
		list_del(&d->node);
#endif
		free(d); /* allow(STILL_LINKED): list-corruption */
		return -1;
	}
	return 0;
}

int device_remove(int minor)
{
	struct device *d = lookup(minor);

#ifndef NO_CHECK
	if (!d)
		return -1;
#endif
	list_del(&d->node); /* expect(NO_CHECK): null-deref */
#ifndef KEEPS_BUFFER
	free(d->buffer);
#endif
	free(d); /* expect(KEEPS_BUFFER): leak */
	return 0;
}
