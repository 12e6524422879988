//@ memory: safe
#include <stddef.h>

struct node {
	int value;
	struct node *next;
};

int last_value(const struct node *n)
{
	if (!n)
		return 0;
#ifdef RUNS_OFF
	while (n)
#else
	while (n->next)
#endif
		n = n->next;
	return n->value; /* expect(RUNS_OFF): null-deref */
}

int is_positive(const struct node *n)
{
#ifdef WRONG_OPERATOR
	return n || n->value > 0; /* expect(WRONG_OPERATOR): null-deref */
#else
	return n && n->value > 0;
#endif
}
