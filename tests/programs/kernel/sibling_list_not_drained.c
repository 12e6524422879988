/* The teardown drains one list of the bridge, and so is meant to drain the other. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct window { int number; struct list_head link; };
struct bridge { int id; struct list_head masters, monitors; };

int bridge_populate(struct bridge *bridge)
{
	struct window *master = kzalloc(sizeof(*master), GFP_KERNEL), *monitor;

	if (!master)
		return -12;
	list_add(&master->link, &bridge->masters);
	monitor = kzalloc(sizeof(*monitor), GFP_KERNEL);
	if (!monitor)
		return -12;
	list_add(&monitor->link, &bridge->monitors);
	return 0;
}

void bridge_exit(struct bridge *bridge)
{
	struct window *window, *ahead;

	list_for_each_entry_safe(window, ahead, &bridge->masters, link) {
		list_del(&window->link);
		kfree(window);
	}
#ifndef FORGOTTEN
	list_for_each_entry_safe(window, ahead, &bridge->monitors, link) {
		list_del(&window->link);
		kfree(window);
	}
#endif
	kfree(bridge); /* expect(FORGOTTEN): leak */
}
