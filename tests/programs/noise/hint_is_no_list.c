/* Correct: the message's pointer is only a hint, never read after a failure; the transfer is on no list yet. */
//@ memory: safe
#include <stdlib.h>
struct xfer { struct xfer *next; char *buf; };
struct msg { struct xfer *xfer; };
struct conn { struct xfer *xfers; };
int start(struct conn *c, struct msg *m)
{
	struct xfer *x = calloc(1, sizeof *x);
	if (!x)
		return 0;
	m->xfer = x;
	x->buf = malloc(8);
	if (!x->buf) {
		free(x);
		return 0;
	}
	x->next = c->xfers;
	c->xfers = x;
	return 1;
}
