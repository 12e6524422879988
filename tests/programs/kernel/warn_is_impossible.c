/* A path on which WARN or BUG fires is one that the authors rule out. */
//@ cflags: -nostdinc -Iinclude
//@ memory: safe
//@ assumption: WARN
#include <linux/slab.h>

int warns(int *count)
{
	WARN(!count, "no count");
	return *count;
}

int bails_out(int state)
{
	void *buffer = kmalloc(8, GFP_KERNEL);
	BUG_ON(!buffer);
	if (WARN(state < 0, "state %d", state))
		return -EINVAL;
	kfree(buffer);
	return 0;
}
