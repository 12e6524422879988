//@ memory: unknown
#include <stdint.h>
#include <stdlib.h>

struct node {
	uintptr_t both;
};

static struct node *first;

int xor_push(void)
{
	struct node *n = malloc(sizeof(*n));

	if (!n)
		return -1;
	n->both = (uintptr_t)first;
	if (first)
		first->both ^= (uintptr_t)n;
	first = n;
	return 0;
}

void xor_pop(void)
{
	struct node *n = first;

	if (!n)
		return;
	first = (struct node *)n->both;
	if (first)
		first->both ^= (uintptr_t)n;
	free(n);
}
