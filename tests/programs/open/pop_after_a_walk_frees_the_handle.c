/* `pop` may free the handle, which callers cannot know. That must never be proved safe. */
//@ memory: unknown
#include <stdlib.h>
struct node { struct node *next, *prev; };
struct store { struct node anchor; };
struct store *create(void)
{
	struct store *s = malloc(sizeof *s);
	if (s) s->anchor.next = s->anchor.prev = &s->anchor;
	return s;
}
void add(struct store *s)
{
	struct node *n = malloc(sizeof *n);
	if (!n) return;
	n->prev = &s->anchor; n->next = s->anchor.next; n->next->prev = n; s->anchor.next = n;
}
void pop(struct store *s)
{
	for (struct node *at = s->anchor.next; at != &s->anchor;)
		at = at->next;
	struct node *n = s->anchor.next;
	n->prev->next = n->next; n->next->prev = n->prev;
	free(n);
}
void destroy(struct store *s)
{
	while (s->anchor.next != &s->anchor) pop(s);
	free(s);
}
