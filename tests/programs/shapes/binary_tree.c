//@ options: --entry=main
//@ memory: unknown
#include "harness.h"

struct tree {
	struct tree *left, *right;
};

int main(void)
{
	struct tree *root = NULL;

	while (any_int()) {
		struct tree **at = &root;

		while (*at)
			at = any_int() ? &(*at)->left : &(*at)->right;
		*at = xcalloc(1, sizeof(**at));
	}
	while (root) {
		struct tree *left = root->left, *right = root->right;

		if (left) {
#ifdef DROPS_SUBTREE
			root->left = NULL;
#else
			root->left = left->right;
#endif
			left->right = root; /* expect(DROPS_SUBTREE): leak */
			root = left;
		} else {
			free(root);
			root = right;
		}
	}
	return 0;
}
