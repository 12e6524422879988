//@ memory: safe
//@(STILL_LINKED) memory: unknown
#include <stdlib.h>
#include "klist.h"

struct port {
	int number;
	struct list_head link;
};

int probe(int number);

int port_add(struct list_head *ports, int number)
{
	struct port *p = malloc(sizeof(*p));

	if (!p)
		return -1;
	p->number = number;
	list_add_tail(&p->link, ports);
	if (probe(number) < 0) {
#ifndef STILL_LINKED
		list_del(&p->link);
#endif
		free(p); /* expect(STILL_LINKED): list-corruption */
		return -1;
	}
	return 0;
}
