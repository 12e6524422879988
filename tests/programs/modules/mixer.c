/* A handle from a constructor, with a list inside it. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct channel {
	int gain;
	struct list_head link;
};

struct mixer {
	int rate;
	struct list_head channels;
};

struct mixer *mixer_create(int rate)
{
	struct mixer *m = calloc(1, sizeof(*m));

	if (!m)
		return NULL;
	m->rate = rate;
#ifndef NO_INIT
	INIT_LIST_HEAD(&m->channels);
#endif
	return m;
}

int mixer_add(struct mixer *m, int gain)
{
	struct channel *c = malloc(sizeof(*c));

#ifndef NO_CHECK
	if (!c)
		return -1;
#endif
	c->gain = gain; /* expect(NO_CHECK): unchecked-alloc */
	list_add_tail(&c->link, &m->channels); /* expect(NO_INIT): null-deref */
	return 0;
}

void mixer_destroy(struct mixer *m)
{
	struct channel *c, *n;

#ifdef FREES_FIRST
	free(m); /* allow(FREES_FIRST): leak */
#endif
	list_for_each_entry_safe(c, n, &m->channels, link) /* expect(FREES_FIRST): use-after-free */ /* allow(NO_INIT): null-deref */
		free(c);
#ifndef FREES_FIRST
	free(m);
#endif
}
