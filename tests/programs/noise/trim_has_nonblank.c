/* The caller has seen a mark, so the backward scan stops at it. */
//@ memory: unknown
#include <stdlib.h>
struct line { size_t n; int *marks; };
static void draw(struct line *l)
{
	char *s = calloc(l->n + 1, 1), *p = s;
	if (!s)
		return;
	for (size_t i = 0; i < l->n; i++)
		*p++ = l->marks[i] ? '*' : ' ';
	for (*p = ' '; *p == ' '; p--)
		*p = 0;
	free(s);
}
void flush(struct line *l)
{
	int seen = 0;
	for (size_t i = 0; i < l->n; i++)
		if (l->marks[i])
			seen = 1;
	if (seen)
		draw(l);
}
