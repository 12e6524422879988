/* Two lists in a caller's struct; moving one to the other must keep what was there. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct change {
	int key;
	struct list_head link;
};

struct journal {
	struct list_head staged, committed;
};

void journal_init(struct journal *j)
{
	INIT_LIST_HEAD(&j->staged);
	INIT_LIST_HEAD(&j->committed);
}

int journal_stage(struct journal *j, int key)
{
	struct change *c = malloc(sizeof(*c));

	if (!c)
		return -1;
	c->key = key;
	list_add_tail(&c->link, &j->staged); /* expect(KEEPS_HEAD): use-after-free */
	return 0;
}

void journal_commit(struct journal *j)
{
#ifdef RESETS_TARGET
	INIT_LIST_HEAD(&j->committed); /* expect(RESETS_TARGET): leak */
#endif
	list_splice_init(&j->staged, &j->committed); /* allow(KEEPS_HEAD): use-after-free */
}

void journal_rollback(struct journal *j)
{
	struct change *c, *n;

	list_for_each_entry_safe(c, n, &j->staged, link) /* allow(KEEPS_HEAD): use-after-free */
		free(c); /* allow(KEEPS_HEAD): list-corruption */
#ifndef KEEPS_HEAD
	INIT_LIST_HEAD(&j->staged);
#endif
}
