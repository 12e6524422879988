/* The packet is released only when the call fails; after success the caller still owns it. */
//@ memory: safe
#include <stdlib.h>
struct packet { size_t used, room; };

static int packet_grow(struct packet *p, size_t n)
{
	if (n > p->room - p->used)
		return -1;
	p->used += n;
	return 0;
}

int packet_push(struct packet *p, size_t n)
{
	if (n)
		if (packet_grow(p, n) == -1) {
			free(p);
			return -1;
		}
	return n;
}
