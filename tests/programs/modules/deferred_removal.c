/* Nodes are only marked while a walk runs, and swept after it. */
//@ memory: safe
#include <stdlib.h>
#include <sys/queue.h>

struct listener {
	int id;
	int is_dead;
	void (*call)(int id);
	LIST_ENTRY(listener) link;
};

static LIST_HEAD(, listener) listeners;
static int depth;

static void sweep(void)
{
	struct listener *l = LIST_FIRST(&listeners), *next;

	for (; l; l = next) {
		next = LIST_NEXT(l, link);
		if (l->is_dead) {
			LIST_REMOVE(l, link);
			free(l);
		}
	}
}

void listener_cancel(int id)
{
	struct listener *l;

	LIST_FOREACH(l, &listeners, link)
		l->is_dead |= l->id == id;
#ifndef SWEEPS_AT_ONCE
	if (depth == 0)
#endif
		sweep();
}

int listener_add_once(int id)
{
	struct listener *l = calloc(1, sizeof(*l));

	if (!l)
		return -1;
	l->id = id;
	l->call = listener_cancel;
	LIST_INSERT_HEAD(&listeners, l, link);
	return 0;
}

void listeners_call(void)
{
	struct listener *l;

	depth++;
	LIST_FOREACH(l, &listeners, link) /* expect(SWEEPS_AT_ONCE): use-after-free */
		if (!l->is_dead)
			l->call(l->id);
	if (--depth == 0)
		sweep();
}
