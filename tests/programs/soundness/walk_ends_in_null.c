/* A NULL that the function's own walk reaches is not the caller's fault. */
//@ memory: safe
//@(PAST_THE_END) memory: unsafe
#include <stddef.h>

struct node {
	struct node *next;
};

void append(struct node *head, struct node *node)
{
	struct node *at = head, *tail;

#ifdef PAST_THE_END
	while (at)
#else
	while (at->next)
#endif
		at = at->next;
	tail = at;
	tail->next = node; /* allow(PAST_THE_END): null-deref */
}
