/* The library that `tree_borrows.c` is analysed with. Nothing bounds the depth of its stack, so it has no proof. */
//@ memory: unknown
#include "tree.h"

int tree_matches(const struct tree *t, const int *range)
{
	const struct tree *pending[64];
	int depth = 0, matches = 0;

	while (t || depth > 0) {
		if (!t)
			t = pending[--depth];
		if (t->key >= range[0] && t->key <= range[1])
			matches++;
		if (t->right && t->key <= range[1])
			pending[depth++] = t->right;
		t = t->key >= range[0] ? t->left : 0;
	}
	return matches;
}
