/* The old block is lost when krealloc fails in the second round. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

int entries_now(void);

int snapshot(void)
{
	long *ids = NULL;
	int room, count = 1;

	do {
		long *grown = krealloc(ids, count * sizeof(*ids), GFP_KERNEL);

		if (!grown) {
#ifndef FAULTY
			kfree(ids);
#endif
			return -ENOMEM; /* expect(FAULTY): leak */
		}
		ids = grown;
		room = count;
		count = entries_now();
	} while (count > room);
	kfree(ids);
	return 0;
}
