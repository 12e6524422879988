/* A put frees only if the count runs out, and a caller may hold another reference. */
//@ cflags: -nostdinc -Iinclude
//@ status balanced: proved
#include <linux/slab.h>
#include <linux/sync.h>

struct peer { struct kref ref; int id; };
void unhash(struct peer *peer);

static void release(struct kref *ref) { kfree(container_of(ref, struct peer, ref)); }

static void unhash_and_release(struct kref *ref)
{
	unhash(container_of(ref, struct peer, ref));
	release(ref);
}

static __attribute__((used)) int may_hold_another(struct peer *peer)
{
	kref_put(&peer->ref, unhash_and_release);
	return peer->id;
}

int balanced(void)
{
	struct peer *peer = kzalloc(sizeof(*peer), GFP_KERNEL | __GFP_NOFAIL);
	kref_init(&peer->ref);
	kref_get(&peer->ref);
	kref_put(&peer->ref, release);
	int id = peer->id;
	kref_put(&peer->ref, release);
	return id;
}

int uses_after_last_put(void)
{
	struct peer *peer = kzalloc(sizeof(*peer), GFP_KERNEL | __GFP_NOFAIL);
	kref_init(&peer->ref);
	kref_put(&peer->ref, release);
	return peer->id; /* expect: use-after-free */
}

void forgets_a_put(void)
{
	struct peer *peer = kzalloc(sizeof(*peer), GFP_KERNEL | __GFP_NOFAIL);
	kref_init(&peer->ref);
	kref_get(&peer->ref);
	kref_put(&peer->ref, release);
} /* expect: leak */
