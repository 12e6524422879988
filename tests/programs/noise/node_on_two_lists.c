/* The back link of one list stands beside the forward link of the other, and they are no pair. */
//@ memory: safe
#include <stdlib.h>

struct watch { struct watch *by_port_next, *by_port_prev, *by_user_next, *by_user_prev; };
struct port { struct watch *watches; };
struct user { struct watch *watches; };

void watch(struct port *port, struct user *user)
{
	struct watch *watch = malloc(sizeof *watch);

	if (!watch)
		return;
	if ((watch->by_port_next = port->watches))
		watch->by_port_next->by_port_prev = watch;
	watch->by_port_prev = NULL;
	port->watches = watch;
	if ((watch->by_user_next = user->watches))
		watch->by_user_next->by_user_prev = watch;
	watch->by_user_prev = NULL;
	user->watches = watch;
}
