/* The cursor stands just past an entry, and the NULL test is for callers without a cursor. */
//@ memory: safe
#include <stddef.h>
struct link { struct link *next, *prev; };
struct job { int id; struct link link; };
int last_id(struct link *cursor)
{
	struct job *j = NULL;
	if (cursor)
		j = (struct job *)((char *)cursor->prev - offsetof(struct job, link));
	if (j)
		return j->id;
	return -1;
}
