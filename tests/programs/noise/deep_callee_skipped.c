/* reserve() leaves 'at' valid or exits; TOP's test of it is for other places. Deep in a chain of calls the search
 * takes reserve() for unknown code. Its realloc also draws the warning of realloc-failure-then-exit. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

struct stack {
	char **at;
	size_t top, room;
};

#define TOP(s) ((s)->at ? (s)->at[(s)->top] : NULL)

static void reserve(struct stack *s)
{
	if (!s->at) {
		if (!(s->at = malloc(sizeof(char *))))
			exit(2);
		s->at[0] = NULL;
		s->room = 1;
		s->top = 0;
		return;
	}
	if (s->top >= s->room - 1) {
		s->at = realloc(s->at, (s->room + 8) * sizeof(char *));
		if (!s->at)
			exit(2);
		memset(s->at + s->room, 0, 8 * sizeof(char *));
		s->room += 8;
	}
}

static void replace_top(struct stack *s, char *item)
{
	reserve(s);
	if (TOP(s) == item)
		return;
	s->at[s->top] = item;
}

static void third(struct stack *s, char *item) { replace_top(s, item); }
static void second(struct stack *s, char *item) { third(s, item); }
static void first(struct stack *s, char *item) { second(s, item); }

char *adopt(struct stack *s, const char *text, unsigned char length)
{
	char *item = malloc(length + 1);

	if (!item)
		exit(2);
	for (int i = 0; i < length; i++)
		item[i] = text[i];
	item[length] = 0;
	first(s, item);
	return item;
}
