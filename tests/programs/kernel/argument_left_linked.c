/* A registration that fails leaves the caller's node on the list. */
//@ memory: safe
//@(FAULTY) memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct source { struct list_head link; int quality; };
static LIST_HEAD(sources);
int hardware_start(int quality);

int source_register(struct source *source)
{
	list_add_tail(&source->link, &sources);
	if (hardware_start(source->quality)) {
#ifndef FAULTY
		list_del(&source->link);
#endif
		return -EINVAL; /* expect(FAULTY): list-corruption */
	}
	return 0;
}
