/* Reversal, insertion sort and filtering, in place. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct node {
	int value;
	struct node *next;
};

static struct node *reverse(struct node *list)
{
	struct node *reversed = NULL;

	while (list) {
		struct node *rest = list->next;

		list->next = reversed;
		reversed = list;
		list = rest;
	}
	return reversed;
}

static struct node *sort(struct node *list)
{
	struct node *sorted = NULL;

	while (list) {
		struct node *n = list, **at = &sorted;

		list = n->next;
		while (*at && (*at)->value < n->value)
			at = &(*at)->next;
		n->next = *at;
		*at = n;
	}
	return sorted;
}

static void drop_duplicates(struct node *n)
{
	while (n && n->next) {
		struct node *second = n->next;

		if (second->value != n->value) {
			n = second;
			continue;
		}
		n->next = second->next;
		free(second);
	}
}

int main(void)
{
	struct node *list = NULL;

	while (any_int()) {
		struct node *n = xmalloc(sizeof(*n));

		*n = (struct node){ any_int(), list };
		list = n;
	}
	list = reverse(sort(list));
	drop_duplicates(list);
	for (int count = 1; list; count++) {
		struct node *rest = list->next;

		free(list);
#ifdef SIXTH_NODE
		if (count == 6)
			free(list); /* expect(SIXTH_NODE): double-free */
#endif
		list = rest;
	}
	return 0;
}
