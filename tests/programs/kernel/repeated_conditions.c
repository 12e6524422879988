/* A static key, a flag and the current task are the same when they are tested again. */
//@ cflags: -nostdinc -Iinclude
//@ memory: unknown
#include <linux/slab.h>
#include <linux/sync.h>

extern struct static_key tracing;

#define UNDER(condition) do { \
	void *buffer = NULL; \
	if (condition) \
		buffer = kmalloc(8, GFP_KERNEL); \
	if (condition) \
		kfree(buffer); \
} while (0)

void by_key(void) { UNDER(arch_static_branch(&tracing, false)); }
void by_bit(unsigned long *flags) { UNDER(test_bit(3, flags)); }
void by_task(void) { UNDER(get_current()->flags); }
