/* The last reference frees a texture, which must then leave the table. */
//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

struct texture {
	int id;
	int refs;
	struct list_head link;
};

static LIST_HEAD(loaded);

struct texture *texture_get(int id)
{
	struct texture *t;

	list_for_each_entry(t, &loaded, link) {
		if (t->id == id) { /* expect(STAYS_LISTED): use-after-free */
			t->refs++;
			return t;
		}
	}
	t = malloc(sizeof(*t));
	if (!t)
		return NULL;
	t->id = id;
	t->refs = 1;
	list_add(&t->link, &loaded);
	return t;
}

void texture_put(struct texture *t)
{
	if (--t->refs > 0)
		return;
#ifndef STAYS_LISTED
	list_del(&t->link);
#endif
	free(t); /* allow(STAYS_LISTED): list-corruption */ /* allow(STAYS_LISTED): leak */
}
