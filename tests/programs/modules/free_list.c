/* Released nodes are kept for reuse. */
//@ memory: safe
#include <stdlib.h>

struct packet {
	struct packet *next;
	int length;
};

static struct packet *spare, *inbox;

int packet_receive(int length)
{
	struct packet *p = spare;

	if (p)
		spare = p->next; /* expect(STALE_SPARE): use-after-free */
	else if (!(p = malloc(sizeof(*p))))
		return -1;
	p->length = length;
	p->next = inbox;
	inbox = p;
	return 0;
}

int packet_consume(void)
{
	struct packet *p = inbox;

	if (!p)
		return -1;
	inbox = p->next;
	p->next = spare;
	spare = p;
	return p->length;
}

void packet_trim(void)
{
	struct packet *p = spare;

	while (p) {
		struct packet *next = p->next; /* allow(STALE_SPARE): use-after-free */

		free(p); /* allow(STALE_SPARE): list-corruption */
		p = next;
	}
#ifndef STALE_SPARE
	spare = NULL;
#endif
}
