/* An hlist whose lookup result is used after a call that may free it. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct mount {
	int device;
	int users;
	struct hlist_node node;
};

static HLIST_HEAD(mounts);

static struct mount *find(int device)
{
	struct mount *m;

	hlist_for_each_entry(m, &mounts, node)
		if (m->device == device)
			return m;
	return NULL;
}

static void sweep(void)
{
	struct hlist_node *n;
	struct mount *m;

	hlist_for_each_entry_safe(m, n, &mounts, node) {
		if (m->users == 0) {
			hlist_del(&m->node);
			free(m);
		}
	}
}

int mount_get(int device)
{
	struct mount *m = find(device);

	if (!m) {
		m = calloc(1, sizeof(*m));
		if (!m)
			return -1;
		m->device = device;
		hlist_add_head(&m->node, &mounts);
	}
	return ++m->users;
}

int mount_put(int device)
{
	struct mount *m = find(device);
	int users;

	if (!m)
		return -1;
	users = --m->users;
	sweep();
#ifdef AFTER_SWEEP
	users = m->users; /* expect(AFTER_SWEEP): use-after-free */
#endif
	return users;
}
