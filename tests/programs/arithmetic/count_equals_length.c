/* The count survives insertion and removal, and sizes an array for the nodes. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct node {
	struct node *next;
	int value;
};

struct stack {
	struct node *top;
	long count;
};

static void push(struct stack *s)
{
	struct node *n = xmalloc(sizeof(*n));

	*n = (struct node){ s->top, any_int() };
	s->top = n;
	s->count++;
}

static void pop(struct stack *s)
{
	struct node *n = s->top;

	s->top = n->next; /* expect(POPS_EMPTY): null-deref */
	s->count--;
	free(n);
}

int main(void)
{
	struct stack s = { NULL, 0 };
	int *values, *at;

	while (s.count < 1000000 && any_int()) {
		if (any_int())
			push(&s);
#ifdef POPS_EMPTY
		else if (s.count >= 0)
#else
		else if (s.count > 0)
#endif
			pop(&s);
	}
	at = values = xmalloc(s.count * sizeof(int));
	for (struct node *n = s.top; n; n = n->next)
		*at++ = n->value;
#ifdef TERMINATES_ARRAY
	*at = 0; /* expect(TERMINATES_ARRAY): out-of-bounds */
#endif
	free(values);
	while (s.count > 0)
		pop(&s);
	return 0;
}
