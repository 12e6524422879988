/* `count` is the length after any sequence of calls, so `pop` and `bottom` need no test for NULL. */
//@ memory: safe
//@(KEEPS_COUNT) memory: unsafe
#include <stdlib.h>

struct node {
	struct node *next;
	int value;
};

static struct node *top;
static long count;

int push(int value)
{
	struct node *n = malloc(sizeof(*n));

	if (!n)
		return -1;
	*n = (struct node){ top, value };
	top = n;
	count++;
	return 0;
}

void pop(void)
{
	struct node *n = top;

	if (count == 0)
		return;
	top = n->next; /* allow(KEEPS_COUNT): null-deref */
	free(n);
#ifndef KEEPS_COUNT
	count--;
#endif
}

int bottom(void)
{
	struct node *n = top;

	if (count == 0)
		return -1;
#ifdef ONE_MORE
	for (long i = 0; i < count; i++)
#else
	for (long i = 1; i < count; i++)
#endif
		n = n->next; /* allow(KEEPS_COUNT): null-deref */
	return n->value; /* expect(ONE_MORE): null-deref */ /* allow(KEEPS_COUNT): null-deref */
}
