/* The core calls none of a port's hooks after the one that removes it. */
//@ memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct port { void *data; };
struct state { int opened; };
struct driver { int (*probe)(struct port *); int (*open)(struct port *); void (*remove)(struct port *); };

static int reader_port_probe(struct port *port)
{
	struct state *state = kzalloc(sizeof(*state), GFP_KERNEL);

	if (!state)
		return -12;
	port->data = state;
	return 0;
}

static int reader_open(struct port *port)
{
	struct state *state = port->data;

	return state->opened++;
}

static void reader_port_remove(struct port *port) { kfree(port->data); }

struct driver reader = { reader_port_probe, reader_open, reader_port_remove };
