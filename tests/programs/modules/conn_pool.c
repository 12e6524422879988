//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

struct conn {
	int port;
	struct list_head link;
};

static LIST_HEAD(idle);
static LIST_HEAD(busy);

static struct conn *oldest_idle(void)
{
	struct conn *c;

	if (list_empty(&idle))
		return NULL;
	c = list_first_entry(&idle, struct conn, link);
	list_del(&c->link);
	return c;
}

struct conn *pool_acquire(int port)
{
	struct conn *c = oldest_idle();

	if (!c)
		c = malloc(sizeof(*c));
	if (!c)
		return NULL;
	c->port = port;
	list_add_tail(&c->link, &busy);
	return c;
}

void pool_release(struct conn *c)
{
	list_move_tail(&c->link, &idle);
}

int pool_shrink(int limit)
{
	struct conn *c;
	int closed = 0;

	while (closed < limit && (c = oldest_idle()) != NULL) {
#ifdef BUG
		list_del(&c->link); /* expect(BUG): invalid-deref */
#endif
		free(c);
		closed++;
	}
	return closed;
}
