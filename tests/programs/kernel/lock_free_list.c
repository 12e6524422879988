/* The llist calls are not inline, and move nodes of a list of any length. */
//@ cflags: -nostdinc -Iinclude
//@ options: --entry=main
//@ memory: safe
#include <linux/list.h>
#include <linux/slab.h>

struct work { int id; struct llist_node node; };
int __VERIFIER_nondet_int(void);

int main(void)
{
	struct llist_head pending = { NULL };
	struct llist_node *node, *next;

	while (__VERIFIER_nondet_int()) {
		struct work *work = kzalloc(sizeof(*work), GFP_KERNEL | __GFP_NOFAIL);
		llist_add(&work->node, &pending);
	}
#ifdef DROPPED
	llist_del_first(&pending); /* expect(DROPPED): leak */
#endif
	if ((node = llist_del_first(&pending)))
		kfree(container_of(node, struct work, node));
	for (node = llist_del_all(&pending); node; node = next) {
		next = node->next;
		kfree(container_of(node, struct work, node));
	}
	return pending.first != NULL;
}
