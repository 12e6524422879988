/* A device that no call has initialised has no other holder. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct kref { int count; };
struct node { struct kref kref; void (*release)(struct node *); };
struct phy { int id; struct node node; };
int node_set_name(struct node *node, const char *name);
int node_register(struct node *node);
int read_id(void);

struct phy *phy_create(void)
{
	struct phy *phy = kzalloc(sizeof(*phy), GFP_KERNEL);

	if (!phy)
		return NULL;
	phy->id = 1;
	node_set_name(&phy->node, "phy");
#ifndef EARLY
	node_register(&phy->node);
#endif
	if (read_id() < 0)
		return NULL; /* expect(EARLY): leak */
	return phy;
}
