/* Mutual recursion of any depth neither hangs the analysis nor hides a fault. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct node {
	struct node *next;
};

static struct node *build(void)
{
	struct node *n;

	if (any_int())
		return NULL;
	n = xmalloc(sizeof(*n));
	n->next = build();
	return n;
}

static void free_odd(struct node *n);

static void free_even(struct node *n)
{
	if (n)
		free_odd(n->next);
	free(n);
}

static void free_odd(struct node *n)
{
#ifndef ODD_LENGTH
	if (n)
#endif
		free_even(n->next); /* expect(ODD_LENGTH): null-deref */
	free(n);
}

int main(void)
{
	free_even(build());
	return 0;
}
