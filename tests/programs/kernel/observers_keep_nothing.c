/* Locks, messages, tracepoints and copies to user space neither keep a block nor hide that it was freed. */
//@ cflags: -nostdinc -Iinclude
#include <linux/slab.h>
#include <linux/sync.h>
#include <linux/trace_demo.h>

struct request { struct mutex lock; char name[8]; };

int leaks(void *user)
{
	struct request *request = kzalloc(sizeof(*request), GFP_KERNEL | __GFP_NOFAIL);
	__mutex_init(&request->lock, "lock", NULL);
	mutex_lock(&request->lock);
	scnprintf(request->name, sizeof(request->name), "r%d", 1);
	_printk("%p: %s\n", request, request->name);
	trace_request(request);
	mutex_unlock(&request->lock);
	if (copy_to_user(user, request->name, sizeof(request->name)))
		return -EFAULT; /* expect: leak */
	kfree(request);
	return 0;
}

void unlocks_too_late(struct request *request)
{
	mutex_lock(&request->lock);
	kfree(request);
	mutex_unlock(&request->lock); /* expect: use-after-free */
}

void prints_too_late(int number)
{
	char *name = kasprintf(GFP_KERNEL, "port%d", number);
	kfree(name);
	_printk("%p is gone\n", name);
	_printk("%s is gone\n", name); /* expect: use-after-free */
}

int copies_too_much(const void *user)
{
	char name[8];
	return copy_from_user(name, user, 16); /* expect: out-of-bounds */
}

unsigned long gives_to_a_device(void) { return virt_to_phys(kmalloc(64, GFP_KERNEL)); }
