/* A caller that ignores the result of an insertion knows that its key is new. One that tests it does not. */
//@ memory: unknown
#include <stdlib.h>

struct item { struct item *left, *right; int key; };

static struct item *insert(struct item **slot, struct item *item)
{
	while (*slot) {
		if ((*slot)->key == item->key)
			return *slot;
		slot = (*slot)->key < item->key ? &(*slot)->right : &(*slot)->left;
	}
	*slot = item;
	return NULL;
}

int add(struct item **root, int key)
{
	struct item *item = calloc(1, sizeof *item);

	if (!item)
		return -1;
	item->key = key;
#ifdef TESTS_RESULT
	if (insert(root, item))
		return -1; /* expect(TESTS_RESULT): leak */
#else
	insert(root, item);
#endif
	return 0;
}
