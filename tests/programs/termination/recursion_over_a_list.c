//@ options: --entry=main
//@ memory: safe
//@ termination: terminates
#include "harness.h"

struct node {
	struct node *next;
};

static struct node *build(int length)
{
	struct node *n;

	if (length <= 0)
		return NULL;
	n = xmalloc(sizeof(*n));
	n->next = build(length - 1);
	return n;
}

static void release(struct node *n)
{
	if (n)
		release(n->next);
	free(n);
}

int main(void)
{
	release(build(any_int()));
	return 0;
}
