/* Each node records the size of its own flexible array. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct chunk {
	struct chunk *next;
	size_t size;
	char data[];
};

int main(void)
{
	struct chunk *list = NULL;

	while (any_int()) {
		size_t size = any_between(1, 4096);
		struct chunk *c = xmalloc(sizeof(*c) + size);

		c->next = list;
		c->size = size;
		list = c;
	}
	while (list) {
		struct chunk *rest = list->next;

#ifdef PAST_END
		list->data[list->size] = 0; /* expect(PAST_END): out-of-bounds */
#else
		list->data[list->size - 1] = 0;
#endif
		free(list);
		list = rest;
	}
	return 0;
}
