/* The iterator is read after a loop that may have found nothing. This is found while the head lies in the first
   16 bytes of its struct, and the function is "proved" once it lies further in. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct mode { struct list_head link; int rate; };
struct clock { long current_rate, low, high; struct list_head modes; };

int clock_index(struct clock *clock, int rate)
{
	struct mode *mode;
	int index = 0;

	list_for_each_entry(mode, &clock->modes, link) {
		if (mode->rate == rate)
			break;
		index++;
	}
#ifndef FAULTY
	if (&mode->link == &clock->modes)
#else
	if (mode->rate != rate) /* expect(FAULTY): out-of-bounds */
#endif
		return -EINVAL;
	return index;
}
