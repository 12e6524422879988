/* The calls go to the functions that the other file has put in the table. */
//@ options: device.c
//@ memory: unknown
//@ status sample: proved
#include "device.h"

int sample(void)
{
	struct device *d = device_open();
	int value;

	if (!d)
		return -1;
	value = d->ops->read(d);
#ifndef NEVER_CLOSES
	d->ops->close(d);
#endif
#ifdef READS_LATE
	value = d->value; /* expect(READS_LATE): use-after-free */
#endif
	return value; /* expect(NEVER_CLOSES): leak */
}
