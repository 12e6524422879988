/* The put only undoes the get just above it, so the handler never owns its argument. */
//@ memory: safe
#include <stdlib.h>
struct watch { short users; void *mutex; void (*on_error)(struct watch *); };
int poll_once(int fd);
void complain(int fd);
static void watch_put(struct watch *w)
{
	if (--w->users == 0)
		free(w);
}
void on_ready(int fd, void *arg)
{
	struct watch *w = arg;
	if (poll_once(fd) < 0) {
		complain(fd);
		return;
	}
	if (poll_once(fd) == 11)
		return;
	w->users++;
	w->on_error(w);
	watch_put(w);
}
