/* Each text gets its own storage from text_fill, so the guard against shared storage never fires. */
//@ memory: unknown
#include <stdlib.h>
struct text { char *bytes; };
void text_fill(struct text *t);

static int text_swap(struct text *a, struct text *b)
{
	char *held = a->bytes;

	if (held && held == b->bytes)
		return 0;
	a->bytes = b->bytes;
	b->bytes = held;
	return 1;
}

void shuffle(void)
{
	struct text one = { 0 }, two = { 0 };

	text_fill(&one);
	text_fill(&two);
	text_swap(&one, &two);
	free(one.bytes);
	free(two.bytes);
}
