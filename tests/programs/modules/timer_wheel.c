/* An array of list heads inside a handle. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

#define SLOTS 4

struct timer {
	unsigned rounds;
	struct list_head link;
};

struct wheel {
	unsigned now;
	struct list_head slots[SLOTS];
};

struct wheel *wheel_create(void)
{
	struct wheel *w = malloc(sizeof(*w));

	if (!w)
		return NULL;
	w->now = 0;
#ifdef SKIPS_FIRST
	for (int i = 1; i < SLOTS; i++)
#else
	for (int i = 0; i < SLOTS; i++)
#endif
		INIT_LIST_HEAD(&w->slots[i]);
	return w;
}

int wheel_arm(struct wheel *w, unsigned delay)
{
	struct timer *t = malloc(sizeof(*t));

	if (!t)
		return -1;
	t->rounds = delay / SLOTS;
	list_add(&t->link, &w->slots[(w->now + delay) % SLOTS]); /* expect(SKIPS_FIRST): invalid-deref */
	return 0;
}

void wheel_tick(struct wheel *w)
{
	struct timer *t, *n;

	w->now = (w->now + 1) % SLOTS;
	list_for_each_entry_safe(t, n, &w->slots[w->now], link) { /* allow(SKIPS_FIRST): invalid-deref */
		if (t->rounds-- == 0) {
			list_del(&t->link);
			free(t);
		}
	}
}
