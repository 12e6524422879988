/* The kernel runs neither a module's exit nor its other entry points once its init has failed. */
//@ memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

static char *buffer;
int service_register(void);

static int __attribute__((section(".init.text"))) service_init(void)
{
	int error;

	buffer = kmalloc(64, GFP_KERNEL);
	if (!buffer)
		return -ENOMEM;
	error = service_register();
	if (error)
		kfree(buffer);
	return error;
}

static void __attribute__((section(".exit.text"))) service_exit(void)
{
	kfree(buffer);
}

int (*const module_entry)(void) = service_init;
void (*const module_leave)(void) = service_exit;
