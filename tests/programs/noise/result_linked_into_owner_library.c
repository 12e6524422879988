/* The book owns each note from its creation. */
//@ memory: safe
#include <stdlib.h>
struct note { struct note *next, **back; char *text; };
struct book { struct note *first; };
struct note *book_new_note(struct book *b)
{
	struct note *n = calloc(1, sizeof *n);
	if (!n)
		return NULL;
	n->next = b->first;
	if (n->next)
		n->next->back = &n->next;
	n->back = &b->first;
	b->first = n;
	return n;
}
void note_free(struct note *n)
{
	*n->back = n->next;
	if (n->next)
		n->next->back = n->back;
	free(n->text);
	free(n);
}
