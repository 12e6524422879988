/* What the other file allocates and frees is known here. */
//@ options: stack.c
//@ memory: safe
#include "stack.h"

int echo(int value)
{
	struct stack *top = 0, *first;

	if (stack_push(&top, value))
		return -1;
	first = top;
#ifdef POPS_FIRST
	stack_pop(&top);
#endif
	value = first->value; /* expect(POPS_FIRST): use-after-free */
#if !defined POPS_FIRST && !defined NEVER_POPS
	stack_pop(&top);
#endif
	return value; /* expect(NEVER_POPS): leak */
}
