/* ERR_PTR carries a code in place of an address. */
//@ cflags: -nostdinc -Iinclude
//@ status checked: proved
//@ status from_user: proved
#include <linux/slab.h>

struct port { int speed; };
int probe(int number);

static struct port *open_port(int number)
{
	int error = probe(number);
	if (error)
		return ERR_PTR(error);
	return kzalloc(sizeof(struct port), GFP_KERNEL) ?: ERR_PTR(-ENOMEM);
}

int checked(int number)
{
	struct port *port = open_port(number);
	if (IS_ERR(port))
		return PTR_ERR(port);
	port->speed = 1;
	kfree(port);
	return 0;
}

int from_user(const void *user)
{
	struct port *port = memdup_user(user, sizeof(*port));
	if (IS_ERR_OR_NULL(port))
		return PTR_ERR(port);
	kfree(port);
	return 0;
}

void tested_for_null(const void *user)
{
	struct port *port = memdup_user(user, sizeof(*port));
	if (!port)
		return;
	port->speed = 1; /* expect: invalid-deref */
	kfree(port);
}

void frees_a_code(const void *user)
{
	kfree(memdup_user(user, 8)); /* expect: invalid-free */
}
