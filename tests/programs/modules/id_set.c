//@ memory: unknown
#include <stdlib.h>

struct node {
	int id;
	struct node *left;
	struct node *right;
};

static struct node *root;

static struct node **locate(struct node **slot, int id)
{
	if (!*slot || (*slot)->id == id)
		return slot;
	return locate(id < (*slot)->id ? &(*slot)->left : &(*slot)->right, id);
}

int idset_add(int id)
{
	struct node **slot = locate(&root, id);

	if (*slot)
		return 0;
	*slot = calloc(1, sizeof(**slot));
	if (!*slot)
		return -1;
	(*slot)->id = id;
	return 0;
}

int idset_remove(int id)
{
	struct node **slot = locate(&root, id);
	struct node *n = *slot;

	if (!n)
		return -1;
	if (n->left && n->right) {
		struct node *top = n;

		slot = &n->right;
		while ((*slot)->left)
			slot = &(*slot)->left;
		n = *slot;
		top->id = n->id;
#ifdef BUG
		*slot = NULL;
#else
		*slot = n->right;
#endif
	} else {
		*slot = n->left ? n->left : n->right;
	}
	free(n); /* expect(BUG): leak */
	return 0;
}

static void release(struct node *n)
{
	if (n) {
		release(n->left);
		release(n->right);
		free(n);
	}
}

void idset_clear(void)
{
	release(root);
	root = NULL;
}
