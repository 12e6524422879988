/* Only separately allocated tags ever have on_heap set, so the tag embedded in a session is never freed. */
//@ memory: unknown
#include <stdlib.h>
struct tag { char *text; _Bool on_heap : 1; };
struct session { int id; struct tag own; };
struct session *session_make(void) { return calloc(1, sizeof(struct session)); }
struct tag *tag_make(void)
{
	struct tag *t = calloc(1, sizeof *t);
	if (t)
		t->on_heap = 1;
	return t;
}
void tag_drop(struct tag *t)
{
	if (t->on_heap)
		free(t);
}
void session_retag(struct session *s, char *text)
{
	tag_drop(&s->own);
	s->own.text = text;
}
