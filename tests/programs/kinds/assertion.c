//@ options: --entry=main
//@ memory: safe
//@(ASSERT) memory: safe
//@(REACH_ERROR) memory: safe
#include "harness.h"

void reach_error(void);

struct node {
	struct node *next;
};

int main(void)
{
	struct node *list = NULL;
	int is_empty = 1;

	while (any_int()) {
		struct node *n = xmalloc(sizeof(*n));

		n->next = list;
		list = n;
		is_empty = 0;
	}
	assert(is_empty == !list);
#if defined ASSERT
	assert(!list || !list->next); /* expect(ASSERT): assertion */
#elif defined REACH_ERROR
	if (list)
		reach_error(); /* expect(REACH_ERROR): assertion */
#endif
	exit(0);
}
