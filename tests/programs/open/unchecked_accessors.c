/* Accessors that trust their callers, as most containers have. */
//@ memory: unknown
#include <assert.h>
#include <stdlib.h>

struct stack {
	int *items;
	int count, capacity;
};

struct stack *stack_new(int capacity)
{
	struct stack *s = malloc(sizeof(*s));

	if (!s)
		return NULL;
	*s = (struct stack){ malloc(capacity * sizeof(int)), 0, capacity };
	if (s->items)
		return s;
	free(s);
	return NULL;
}

int stack_is_full(const struct stack *s)
{
	return s->count == s->capacity;
}

void stack_push(struct stack *s, int item)
{
	s->items[s->count++] = item;
}

int stack_pop(struct stack *s)
{
	return s->items[--s->count];
}

int stack_at(const struct stack *s, int index)
{
	return s->items[index];
}

int stack_is_top_odd(const struct stack *s)
{
	assert(s->count > 0);
	if (s->items[s->count - 1] & 1)
		return 1;
	return 0;
}

void stack_free(struct stack *s)
{
	free(s->items);
	free(s);
}
