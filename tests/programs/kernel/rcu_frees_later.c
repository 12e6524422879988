/* A block that waits for a grace period can still be read, but is no longer the caller's to free. */
//@ cflags: -nostdinc -Iinclude
//@ status reads_on: proved
#include <linux/slab.h>

struct route { int metric; struct rcu_head rcu; };

static void free_route(struct rcu_head *head) { kfree(container_of(head, struct route, rcu)); }

int reads_on(void)
{
	struct route *first = kzalloc(sizeof(*first), GFP_KERNEL | __GFP_NOFAIL);
	struct route *second = kzalloc(sizeof(*second), GFP_KERNEL | __GFP_NOFAIL);
	kfree_rcu(first, rcu);
	call_rcu(&second->rcu, free_route);
	return first->metric + second->metric;
}

void frees_own_again(void)
{
	struct route *route = kzalloc(sizeof(*route), GFP_KERNEL | __GFP_NOFAIL);
	kfree_rcu(route, rcu);
	kfree(route); /* expect: double-free */
}

void frees_callers_again(struct route *route)
{
	kfree_rcu(route, rcu);
	kfree_rcu(route, rcu); /* expect: double-free */
}
