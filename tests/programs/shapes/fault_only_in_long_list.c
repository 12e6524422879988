/* No search gets this far, so the answer may be unknown, but never safe. */
//@ options: --entry=main
//@ memory: unknown
#include "harness.h"

struct node {
	struct node *next;
};

int main(void)
{
	struct node *list = NULL;
	unsigned long count = 0;

	while (any_int()) {
		struct node *n = xmalloc(sizeof(*n));

		n->next = list;
		list = n;
	}
	while (list) {
		struct node *rest = list->next;

		free(list);
		if (++count == 1000000)
			free(list); /* allow: double-free */
		list = rest;
	}
	return 0;
}
