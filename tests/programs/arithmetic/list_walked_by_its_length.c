/* A list built with n nodes is walked n times without a test for NULL. */
//@ options: --entry=main
//@ memory: safe
//@(ONE_MORE) finding: returns 0
#include "harness.h"

struct node {
	struct node *next;
};

int main(void)
{
	int length = any_between(0, 1 << 20);
	struct node *list = NULL;

	for (int i = 0; i < length; i++) {
		struct node *n = xmalloc(sizeof(*n));

		n->next = list;
		list = n;
	}
#if defined ONE_MORE
	length++;
#elif defined ONE_FEWER
	length--;
#endif
	while (length-- > 0) {
		struct node *rest = list->next; /* expect(ONE_MORE): null-deref */

		free(list);
		list = rest;
	}
	return 0; /* expect(ONE_FEWER): leak */
}
