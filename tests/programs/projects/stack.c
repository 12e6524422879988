/* The library that `stack_user.c` is analysed with. */
//@ memory: safe
#include <stdlib.h>
#include "stack.h"

int stack_push(struct stack **top, int value)
{
	struct stack *s = malloc(sizeof(*s));

	if (!s)
		return -1;
	*s = (struct stack){ value, *top };
	*top = s;
	return 0;
}

void stack_pop(struct stack **top)
{
	struct stack *s = *top;

	*top = s->below;
	free(s);
}
