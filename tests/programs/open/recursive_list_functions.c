//@ memory: safe
//@ status length: proved
//@ status release: proved
#include <stdlib.h>

struct node {
	struct node *next;
};

int length(const struct node *n)
{
	return n ? 1 + length(n->next) : 0;
}

void release(struct node *n)
{
	if (!n)
		return;
#ifdef FREES_FIRST
	free(n);
	release(n->next); /* expect(FREES_FIRST): use-after-free */
#else
	release(n->next);
	free(n);
#endif
}
