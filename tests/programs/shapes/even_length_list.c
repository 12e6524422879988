/* The abstraction may forget that the length is even. Its alarm has no path, so there is no warning. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct node {
	struct node *next;
};

int main(void)
{
	struct node *list = NULL;

	while (any_int()) {
		struct node *a = xmalloc(sizeof(*a)), *b = xmalloc(sizeof(*b));

		a->next = b;
		b->next = list;
		list = a;
	}
	while (list) {
		struct node *rest = list->next->next;

		free(list->next);
		free(list);
		list = rest;
	}
	return 0;
}
