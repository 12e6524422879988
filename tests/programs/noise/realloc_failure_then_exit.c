/* If realloc fails the program ends at once, so the old block does not matter. */
//@ memory: unknown
#include <stdio.h>
#include <stdlib.h>

struct stack {
	void **at;
	size_t room;
};

static void fatal(const char *why)
{
	fprintf(stderr, "%s\n", why);
	exit(2);
}

static void *resize(void *block, size_t size)
{
	return realloc(block, size);
}

void stack_grow(struct stack *s)
{
	if (!s->at)
		return;
	s->at = resize(s->at, (s->room + 8) * sizeof(void *));
	if (!s->at)
		fatal("out of memory");
	s->room += 8;
}
