//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct tree {
	struct tree *left, *right;
};

static struct tree *grow(int depth)
{
	struct tree *t;

	if (depth == 0)
		return NULL;
	t = xmalloc(sizeof(*t));
	t->left = grow(depth - 1);
	t->right = grow(depth - 1);
	return t;
}

static void fell(struct tree *t)
{
	if (!t)
		return;
	fell(t->left);
#ifndef LEFT_ONLY
	fell(t->right);
#endif
	free(t); /* expect(LEFT_ONLY): leak */
}

int main(void)
{
	fell(grow(3));
	return 0;
}
