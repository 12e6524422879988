/* Two nodes point to each other, and either may go first. */
//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

struct socket {
	int id;
	struct socket *peer;
	struct list_head link;
};

static LIST_HEAD(sockets);

int socket_pair(int id)
{
	struct socket *a = malloc(sizeof(*a)), *b = a ? malloc(sizeof(*b)) : NULL;

	if (!b) {
		free(a);
		return -1;
	}
	*a = (struct socket){ id, b };
	*b = (struct socket){ ~id, a };
	list_add_tail(&a->link, &sockets);
	list_add_tail(&b->link, &sockets);
	return 0;
}

void socket_close(int id)
{
	struct socket *s, *n;

	list_for_each_entry_safe(s, n, &sockets, link) {
		if (s->id != id)
			continue;
		if (s->peer)
#ifdef STALE_PEER
			s->peer->id = -1; /* expect(STALE_PEER): use-after-free */
#else
			s->peer->peer = NULL;
#endif
		list_del(&s->link);
		free(s);
	}
}
