/* A proof that trusts a length or an index says so. */
//@ memory: unknown
//@ contract nth: long enough for every step taken
//@ contract take_counted: long enough for every step taken
//@ contract push: each index and length that it is given stays within its array
//@ contract push: `stack->items[...]`
//@ contract take: `r->fill <= 16`
struct item {
	struct item *next;
	int value;
};

struct stack {
	int depth;
	int items[4];
};

struct reader {
	unsigned long fill;
};

int nth(struct item *item, int steps)
{
	while (steps-- > 0)
		item = item->next;
	return item->value;
}

void push(struct stack *stack, int item)
{
	if (stack->depth < 4)
		stack->items[stack->depth++] = item;
}

unsigned long take(struct reader *r, unsigned long wanted)
{
	unsigned long room = 16 - r->fill;

	return wanted > room ? room : wanted;
}

struct slotted {
	struct slotted *next, **back;
};

struct counted {
	struct slotted *first;
	int count;
};

void take_counted(struct counted *list)
{
	for (; list->count > 0; list->count--) {
		struct slotted *node = list->first;

		if (node->next)
			node->next->back = node->back;
		*node->back = node->next;
	}
}
