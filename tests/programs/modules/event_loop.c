//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

struct source {
	void (*dispatch)(struct source *);
	unsigned long last_run;
	struct list_head link;
};

static LIST_HEAD(sources);
static unsigned long delivered;

static void source_remove(struct source *s)
{
	list_del(&s->link);
	free(s);
}

static void run_periodic(struct source *s)
{
	(void)s;
	delivered++;
}

static void run_oneshot(struct source *s)
{
	delivered++;
	source_remove(s);
}

int loop_add(int periodic)
{
	struct source *s = malloc(sizeof(*s));

	if (!s)
		return -1;
	s->dispatch = periodic ? run_periodic : run_oneshot;
	s->last_run = 0;
	list_add_tail(&s->link, &sources);
	return 0;
}

unsigned long loop_iterate(unsigned long now)
{
	struct source *s, *n;

	list_for_each_entry_safe(s, n, &sources, link) {
		if (s->last_run == now)
			continue;
#ifndef BUG
		s->last_run = now;
#endif
		s->dispatch(s);
#ifdef BUG
		s->last_run = now; /* expect(BUG): use-after-free */
#endif
	}
	return delivered;
}

void loop_quit(void)
{
	while (!list_empty(&sources))
		source_remove(list_first_entry(&sources, struct source, link));
}
