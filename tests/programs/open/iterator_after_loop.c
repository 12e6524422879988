/* A loop that finds nothing leaves its iterator at the head, which is no entry. */
//@ memory: safe
#include "klist.h"

struct port {
	int number;
	int speed;
	struct list_head link;
};

struct hub {
	struct list_head ports;
};

int speed_of(struct hub *hub, int number)
{
	struct port *p;

	list_for_each_entry(p, &hub->ports, link)
		if (p->number == number)
			break;
#if defined TESTS_NULL
	if (!p)
		return -1;
#elif !defined NO_TEST
	if (&p->link == &hub->ports)
		return -1;
#endif
	return p->speed; /* expect(NO_TEST): out-of-bounds */ /* expect(TESTS_NULL): out-of-bounds */
}
