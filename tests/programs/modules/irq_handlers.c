/* A built-in static handler shares the list with allocated ones. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct handler {
	int line;
	int builtin;
	int (*run)(int line);
	struct hlist_node node;
};

static int spurious(int line)
{
	return -line;
}

static struct handler fallback = { .builtin = 1, .run = spurious };
static HLIST_HEAD(handlers);

void irq_use_fallback(void)
{
	if (hlist_unhashed(&fallback.node))
		hlist_add_head(&fallback.node, &handlers);
}

int irq_request(int line, int (*run)(int))
{
	struct handler *h = malloc(sizeof(*h));

	if (!h)
		return -1;
	h->line = line;
	h->builtin = 0;
	h->run = run;
	hlist_add_head(&h->node, &handlers);
	return 0;
}

void irq_release_all(void)
{
	struct handler *h;
	struct hlist_node *n;

	hlist_for_each_entry_safe(h, n, &handlers, node) {
		hlist_del_init(&h->node);
#ifndef FREES_BUILTIN
		if (!h->builtin)
#endif
			free(h); /* expect(FREES_BUILTIN): invalid-free */
	}
}
