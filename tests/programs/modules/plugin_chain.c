/* Registration takes a description by value, and must not link its own copy. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct plugin {
	int priority;
	int weight;
	struct hlist_node node;
};

static HLIST_HEAD(plugins);

static void attach(struct plugin *p)
{
	hlist_add_head(&p->node, &plugins); /* allow(LINKS_DRAFT): use-after-scope */
}

int plugin_add(int priority, int weight)
{
	struct plugin draft = { priority, weight };
#ifdef LINKS_DRAFT
	struct plugin *p = &draft;
#else
	struct plugin *p = malloc(sizeof(*p));

	if (!p)
		return -1;
	*p = draft;
#endif
	attach(p);
	return 0; /* allow(LINKS_DRAFT): list-corruption */
}

int plugin_weight(int priority)
{
	struct plugin *p;
	int total = 0;

	hlist_for_each_entry(p, &plugins, node)
		if (p->priority >= priority) /* expect(LINKS_DRAFT): use-after-scope */
			total += p->weight;
	return total;
}
