/* Children hang on a `list_head` in their parent, and go recursively. */
//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

struct menu {
	int command;
	struct list_head children, sibling;
};

static LIST_HEAD(bar);

static struct menu *find(struct list_head *level, int command)
{
	struct menu *m, *found;

	list_for_each_entry(m, level, sibling) {
		if (m->command == command)
			return m;
		if ((found = find(&m->children, command)))
			return found;
	}
	return NULL;
}

int menu_add(int parent, int command)
{
	struct menu *owner = find(&bar, parent), *m = malloc(sizeof(*m));

	if (!m)
		return -1;
	m->command = command;
	INIT_LIST_HEAD(&m->children);
	list_add_tail(&m->sibling, owner ? &owner->children : &bar);
	return 0;
}

static void release(struct menu *m)
{
	struct menu *child, *next;

	list_del(&m->sibling); /* expect(PARENT_FIRST): use-after-free */
#ifdef PARENT_FIRST
	if (!list_empty(&m->children)) {
		child = list_first_entry(&m->children, struct menu, sibling);
		free(m); /* allow(PARENT_FIRST): list-corruption, leak */
		release(child);
		return;
	}
#elif !defined SHALLOW
	list_for_each_entry_safe(child, next, &m->children, sibling)
		release(child);
#endif
	free(m); /* expect(SHALLOW): leak */
}

void menu_remove(int command)
{
	struct menu *m = find(&bar, command);

	if (m)
		release(m);
}
