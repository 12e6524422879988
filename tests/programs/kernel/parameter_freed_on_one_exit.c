/* The function owns its parameter, as its last exit shows, and the error exit forgets that. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

int ring_reserve(int words);
void ring_write(int word);

int ring_restore(int *saved)
{
	if (ring_reserve(1)) {
#ifndef FAULTY
		kfree(saved);
#endif
		return -EINVAL; /* expect(FAULTY): leak */
	}
	ring_write(*saved);
	kfree(saved);
	return 0;
}
