/* Trees are beyond the proofs, but not beyond the search for bugs. */
//@ memory: unknown
#include <stdlib.h>

struct node {
	int key;
	struct node *left, *right;
};

static struct node *root;

int tree_insert(int key)
{
	struct node **at = &root;

	while (*at) {
		if (key == (*at)->key)
			return 0;
		at = key < (*at)->key ? &(*at)->left : &(*at)->right;
	}
	*at = calloc(1, sizeof(**at));
	if (!*at)
		return -1;
	(*at)->key = key;
	return 1;
}

int tree_pop_min(void)
{
	struct node **at = &root, *n;
	int key;

	if (!root)
		return -1;
	while ((*at)->left)
		at = &(*at)->left;
	n = *at;
	key = n->key;
#ifdef DROPS_RIGHT
	*at = NULL;
#else
	*at = n->right;
#endif
	free(n); /* expect(DROPS_RIGHT): leak */
	return key;
}

static void prune(struct node *n)
{
	if (!n)
		return;
	prune(n->left);
#ifdef IN_ORDER
	free(n); /* allow(IN_ORDER): leak */
	prune(n->right); /* expect(IN_ORDER): use-after-free */
#else
	prune(n->right);
	free(n);
#endif
}

void tree_clear(void)
{
	prune(root);
	root = NULL;
}
