/* Only links that the caller supplied, and that lead on, are taken to end. */
//@ memory: safe
//@ termination count: terminates
//@ termination close_and_count: diverges
//@ termination wander: diverges
//@ termination free_nothing: unknown
//@ assumption: no cycle
#include <stdlib.h>

struct node {
	struct node *next;
	int seen;
};

struct tree {
	struct tree *parent, *child;
};

void count(struct node *n)
{
	for (; n; n = n->next) /* allow: non-termination */
		n->seen = 1;
}

void close_and_count(struct node *head)
{
	struct node *last = head;

	while (last->next)
		last = last->next;
	last->next = head;
	count(head); /* allow: non-termination */
}

void wander(struct tree *t)
{
	while (t) /* allow: non-termination */
		t = t->child ? t->child : t->parent;
}

void free_nothing(char *p, int n)
{
	while (n > 0) { /* allow: non-termination */
		free(p);
		p = NULL;
	}
}
