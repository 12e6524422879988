/* The library that the `device_*.c` files are analysed with. Its safety depends on how callers share a device. */
//@ memory: unknown
#include <stdlib.h>
#include "device.h"

static int plain_read(struct device *d)
{
	return d->value;
}

static void plain_close(struct device *d)
{
	free(d);
}

static const struct device_ops plain_ops = { plain_read, plain_close };

struct device *device_open(void)
{
	struct device *d = malloc(sizeof(*d));

	if (d)
		*d = (struct device){ &plain_ops, 1, 0 };
	return d;
}

void device_get(struct device *d)
{
	d->references++;
}

void device_put(struct device *d)
{
	if (--d->references == 0)
		free(d);
}
