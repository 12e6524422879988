/* A caller cannot choose whether an allocation fails, so that is an outcome and not a contract of its own. */
//@ memory: safe
//@ contract replace: possibly `box->text`
//@ contract advance: `cursor->at->next != NULL`
//@ contract add: `*(int *)total == old(amount + *(int *)total)`
//@ contract count: returns `old(calls)`
#include <stdlib.h>

struct box {
	char *text;
};

struct item {
	struct item *next;
};

struct cursor {
	struct item *at;
	int is_last;
};

static int calls;

int replace(struct box *box)
{
	char *text = malloc(8);

	if (!text)
		return -1;
	free(box->text);
	box->text = text;
	return 0;
}

void advance(struct cursor *cursor)
{
	cursor->is_last = 0;
	if (!cursor->at->next)
		cursor->is_last = 1;
}

void add(void *total, int amount)
{
	*(int *)total += amount;
}

int count(void)
{
	return calls++;
}
