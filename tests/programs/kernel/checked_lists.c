/* With CONFIG_DEBUG_LIST the list calls still show a bug, though the kernel would skip them. */
//@ cflags: -nostdinc -Iinclude
//@ memory: safe
#include <linux/list.h>
#include <linux/slab.h>

struct client { int id; struct list_head node; };
static LIST_HEAD(clients);

void client_add(int id)
{
	struct client *client = kmalloc(sizeof(*client), GFP_KERNEL);
	if (!client)
		return;
	client->id = id;
	list_add(&client->node, &clients);
}

void client_remove(int id)
{
	struct client *client;
	list_for_each_entry(client, &clients, node) { /* expect(NO_BREAK): use-after-free */
		if (client->id != id)
			continue;
		list_del(&client->node);
#ifdef TWICE
		list_del(&client->node); /* expect(TWICE): invalid-deref */
#endif
		kfree(client);
#ifndef NO_BREAK
		break;
#endif
	}
}
