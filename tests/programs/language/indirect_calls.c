/* Destructors in a table, in list nodes, and from the C library. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct resource {
	struct resource *next;
	void (*release)(void *data);
	void *data;
};

static void keep(void *data)
{
}

static void (*const releasers[])(void *) = { keep, free };

int main(void)
{
	struct resource *list = NULL;
	int local, is_owned = any_between(0, 1);
	void *data = is_owned ? xmalloc(1) : &local;

#ifdef SWAPPED
	releasers[1](data); /* expect(SWAPPED): invalid-free */
#else
	releasers[is_owned](data);
#endif
	while (any_int()) {
		struct resource *r = xmalloc(sizeof(*r));

		*r = (struct resource){ list, free, xmalloc(1) };
		list = r;
	}
	while (list) {
		struct resource *r = list;

		list = r->next;
		r->release(r->data);
		free(r);
	}
	return 0;
}
