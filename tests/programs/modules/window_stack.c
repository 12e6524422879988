/* TAILQ, walked from both ends. */
//@ memory: safe
#include <stdlib.h>
#include <sys/queue.h>

struct window {
	int id;
	TAILQ_ENTRY(window) order;
};

static TAILQ_HEAD(window_list, window) windows = TAILQ_HEAD_INITIALIZER(windows);

static struct window *find(int id)
{
	struct window *w;

	TAILQ_FOREACH_REVERSE(w, &windows, window_list, order)
		if (w->id == id)
			break;
	return w;
}

int window_open(int id)
{
	struct window *w = malloc(sizeof(*w));

	if (!w)
		return -1;
	w->id = id;
	TAILQ_INSERT_TAIL(&windows, w, order);
	return 0;
}

void window_lower(int id)
{
	struct window *w = find(id), *below;

	if (!w)
		return;
	below = TAILQ_PREV(w, window_list, order);
#ifndef AT_BOTTOM
	if (!below)
		return;
#endif
	TAILQ_REMOVE(&windows, w, order);
	TAILQ_INSERT_BEFORE(below, w, order); /* expect(AT_BOTTOM): null-deref */
}

int window_close_top(void)
{
	struct window *w = TAILQ_LAST(&windows, window_list);

	if (!w)
		return -1;
#ifdef FREES_FIRST
	free(w);
	TAILQ_REMOVE(&windows, w, order); /* expect(FREES_FIRST): use-after-free */
#else
	TAILQ_REMOVE(&windows, w, order);
	free(w);
#endif
	w = TAILQ_LAST(&windows, window_list);
	return w ? w->id : -1;
}
