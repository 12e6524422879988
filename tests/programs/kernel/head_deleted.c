/* list_del on a static head poisons it for every later call. */
//@ memory: safe
//@(FAULTY) memory: unsafe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct area { void *address; struct list_head link; };
static LIST_HEAD(areas);

int area_add(void *address)
{
	struct area *area = kmalloc(sizeof(*area), GFP_KERNEL);

	if (!area)
		return -ENOMEM;
	area->address = address;
	list_add_tail(&area->link, &areas);
	return 0;
}

void area_forget(void *address)
{
	struct area *area;

	list_for_each_entry(area, &areas, link)
		if (area->address == address) {
			list_del(&area->link);
			kfree(area);
			return;
		}
#ifdef FAULTY
	list_del(&areas); /* expect(FAULTY): list-corruption, leak */
#endif
}
