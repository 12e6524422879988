/* The text member is released through the same replaceable hook as its owner, only one call deeper. */
//@ memory: safe
//@ options: member_freed_through_deep_hook_library.c
#include <stdlib.h>
#include <string.h>
struct note { char *title, *body; };
void release(void *p, size_t n);
void release_text(char *s);
static void note_drop(struct note *n)
{
	release_text(n->title);
	release_text(n->body);
	release(n, sizeof *n);
}
struct note *note_make(const char *t, const char *b)
{
	struct note *n = calloc(1, sizeof *n);
	if (!n)
		return NULL;
	if (!(n->title = strdup(t)) || !(n->body = strdup(b))) {
		note_drop(n);
		return NULL;
	}
	return n;
}
