/* The new note is linked into the book, so only the failing path has to drop it. */
//@ memory: safe
//@ options: result_linked_into_owner_library.c
#include <stdlib.h>
struct book;
struct note { struct note *next, **back; char *text; };
struct note *book_new_note(struct book *b);
void note_free(struct note *n);
int book_annotate(struct book *b)
{
	struct note *n = book_new_note(b);
	if (!n)
		return -1;
	n->text = calloc(1, 8);
	if (n->text)
		return 0;
	note_free(n);
	return -1;
}
