//@ memory: safe
#include <stdlib.h>
#include <sys/queue.h>

struct watch {
	int fd;
	unsigned mask;
	LIST_ENTRY(watch) link;
};

static LIST_HEAD(, watch) watches = LIST_HEAD_INITIALIZER(watches);

static struct watch *watch_find(int fd)
{
	struct watch *w;

	LIST_FOREACH(w, &watches, link)
		if (w->fd == fd)
			return w;
	return NULL;
}

static void watch_delete(struct watch *w)
{
	LIST_REMOVE(w, link);
	free(w);
}

int watch_set(int fd, unsigned mask)
{
	struct watch *old = watch_find(fd);
	struct watch *w = malloc(sizeof(*w));

	if (!w)
		return -1;
	w->fd = fd;
	w->mask = mask;
	if (old) {
		w->mask |= old->mask;
#ifndef BUG
		LIST_INSERT_AFTER(old, w, link);
#endif
		watch_delete(old);
#ifdef BUG
		LIST_INSERT_AFTER(old, w, link); /* expect(BUG): use-after-free */
#endif
	} else {
		LIST_INSERT_HEAD(&watches, w, link);
	}
	return 0;
}

unsigned watch_mask(int fd)
{
	struct watch *w = watch_find(fd);

	return w ? w->mask : 0;
}

void watch_reset(void)
{
	while (!LIST_EMPTY(&watches))
		watch_delete(LIST_FIRST(&watches));
}
