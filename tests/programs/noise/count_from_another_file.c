/* visible_count() is 2, so the search for the second visible item succeeds. */
//@ memory: unknown
#include <stddef.h>

struct item {
	struct item *next;
	int hidden, width;
};

unsigned visible_count(struct item *first);

void widen_second(struct item *first)
{
	struct item *it;

	if (visible_count(first) != 2)
		return;
	it = first->next;
	while (it != NULL && it->hidden)
		it = it->next;
	it->width = 80;
}
