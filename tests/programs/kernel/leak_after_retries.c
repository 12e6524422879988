/* The leak needs ten rounds of a loop, each with a choice. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct watch { unsigned id; struct list_head link; };
static LIST_HEAD(watches);
static unsigned last_id;

static bool is_taken(unsigned id)
{
	struct watch *watch;

	list_for_each_entry(watch, &watches, link)
		if (watch->id == id)
			return true;
	return false;
}

int watch_add(void)
{
	struct watch *watch = kzalloc(sizeof(*watch), GFP_KERNEL);

	if (!watch)
		return -ENOMEM;
	for (int tries = 0; tries < 10; tries++)
		if (!is_taken(++last_id)) {
			watch->id = last_id;
			list_add(&watch->link, &watches);
			return 0;
		}
#ifndef FAULTY
	kfree(watch);
#endif
	return -EINVAL; /* expect(FAULTY): leak */
}
