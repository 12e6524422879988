/* The last node holds 0, so a search for it needs no test for NULL. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct node {
	struct node *next;
	int value;
};

int main(void)
{
	int length = any_between(1, 1 << 20);
	struct node *list = NULL, *at;

	for (int i = 0; i < length; i++) {
		at = xmalloc(sizeof(*at));
#ifdef COUNTS_FROM_ONE
		*at = (struct node){ list, i + 1 };
#else
		*at = (struct node){ list, i };
#endif
		list = at;
	}
#ifndef COUNTS_FROM_ONE
	assert(list->value == length - 1);
#endif
	for (at = list; at->value != 0;) /* expect(COUNTS_FROM_ONE): null-deref */
		at = at->next;
	exit(0);
}
