/* The callee comes to the third node through links that its caller has forgotten. */
//@ memory: safe
#include <stdlib.h>

struct node {
	struct node *next;
	int value;
};

static void release(struct node *n)
{
	if (n) {
		release(n->next);
		free(n);
	}
}

int take_third(struct node *head)
{
	struct node *third;
	int value;

	if (!head || !head->next || !head->next->next)
		return 0;
	third = head->next->next;
	value = third->value;
	release(head);
#ifdef READS_LATE
	value = third->value; /* expect(READS_LATE): use-after-free */
#endif
	return value;
}
