/* A request for no bytes gives a constant, and ksize makes the slack usable. */
//@ cflags: -nostdinc -Iinclude
//@ status empty: proved
//@ status slack: proved
//@ status copied: proved
#include <linux/slab.h>

void empty(void)
{
	void *nothing = kmalloc(0, GFP_KERNEL);
	kfree(nothing);
	kfree(nothing);
	kfree(krealloc(nothing, 8, GFP_KERNEL));
}

void slack(void)
{
	char *text = kmalloc(10, GFP_KERNEL | __GFP_NOFAIL);
	if (ksize(text) >= 16)
		text[15] = 0;
	kfree(text);
}

void no_slack(void)
{
	char *text = kmalloc(10, GFP_KERNEL | __GFP_NOFAIL);
	text[15] = 0; /* expect: out-of-bounds */
	kfree(text);
}

void copied(void)
{
	void *inner = kmalloc(8, GFP_KERNEL);
	void **copy = kmemdup(&inner, sizeof(inner), GFP_KERNEL | __GFP_NOFAIL);
	kfree(*copy);
	kfree(copy);
}

void no_room_for_terminator(void)
{
	char *name = kmalloc(strlen("eth0"), GFP_KERNEL | __GFP_NOFAIL);
	strscpy(name, "eth0", 5); /* expect: out-of-bounds */
	kfree(name);
}
