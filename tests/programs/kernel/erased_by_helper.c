/* A helper erases the node, by a flag that the insertion is taken to have changed. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct rb_node { unsigned long parent; struct rb_node *right, *left; };
struct rb_root { struct rb_node *top; };
struct cell { struct rb_node node; int is_linked; };
static struct rb_root cells;
void rb_insert_color(struct rb_node *node, struct rb_root *root);
void rb_erase(struct rb_node *node, struct rb_root *root);
int is_taken(void);

static void forget(struct cell *cell)
{
	if (cell->is_linked)
		rb_erase(&cell->node, &cells);
}

int cell_open(void)
{
	struct cell *cell = kzalloc(sizeof(*cell), GFP_KERNEL);

	if (!cell)
		return -12;
	cell->is_linked = 1;
	rb_insert_color(&cell->node, &cells);
	if (!is_taken())
		return 0;
	forget(cell);
	kfree(cell);
	return -16;
}
