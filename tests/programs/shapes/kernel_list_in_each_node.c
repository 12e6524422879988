/* A kernel-style list whose nodes each hold the head of another. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"
#include "klist.h"

struct port {
	int number;
	struct list_head link;
};

struct hub {
	struct list_head link;
	struct list_head ports;
};

int main(void)
{
	LIST_HEAD(hubs);
	struct hub *hub, *next_hub;
	struct port *port, *next_port;

	while (any_int()) {
		hub = xmalloc(sizeof(*hub));
		INIT_LIST_HEAD(&hub->ports);
		list_add_tail(&hub->link, &hubs);
		while (any_int()) {
			port = xcalloc(1, sizeof(*port));
			list_add_tail(&port->link, &hub->ports);
		}
	}
	list_for_each_entry_safe(hub, next_hub, &hubs, link) {
		list_for_each_entry_safe(port, next_port, &hub->ports, link)
			free(port);
#ifdef USES_EMPTIED_LIST
		list_for_each_entry(port, &hub->ports, link)
			port->number = 0; /* expect(USES_EMPTIED_LIST): use-after-free */
#endif
		free(hub);
	}
	return 0;
}
