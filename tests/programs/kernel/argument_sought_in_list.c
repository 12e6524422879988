/* A cursor that has come to the head equals no entry that a caller has. */
//@ memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct fan { int speed; struct list_head link; };
static struct list_head fans = { &fans, &fans };

void fan_register(struct fan *fan) { list_add(&fan->link, &fans); }

void fan_unregister(struct fan *fan)
{
	struct fan *cursor;

	list_for_each_entry(cursor, &fans, link)
		if (cursor == fan)
			break;
	if (cursor == fan)
		list_del(&fan->link);
}
