/* Dropping one of two references frees nothing. */
//@ options: device.c
//@ memory: unknown
//@ status share: proved
#include "device.h"

int share(void)
{
	struct device *d = device_open();
	int value;

	if (!d)
		return -1;
#ifndef TAKES_NO_REFERENCE
	device_get(d);
#endif
	device_put(d);
	value = d->value; /* expect(TAKES_NO_REFERENCE): use-after-free */
	device_put(d);
	return value;
}
