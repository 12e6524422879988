/* Costly callees return a literal and a later node. The caller owns neither. */
//@ memory: safe
#include <stdlib.h>

struct node {
	struct node *next;
	int value;
};

static const char *trend(struct node *n)
{
	int high = 0, low = 0;

	for (; n; n = n->next) {
		if (n->value > 3)
			high++;
		else if (n->value < 0)
			low++;
		if (high == 7)
			low = 0;
	}
	return high > low ? "rising" : "falling";
}

static struct node *find_after(struct node *head, int value)
{
	int high = 0, low = 0;

	for (struct node *n = head->next; n; n = n->next) {
		if (n->value > 3)
			high++;
		else if (n->value < 0)
			low++;
		if (high == 7)
			low = 0;
		if (n->value == value && high >= low)
			return n;
	}
	return NULL;
}

int is_rising(struct node *head)
{
	char *word = (char *)trend(head);
	int result = *word == 'r';

#ifdef FREES_LITERAL
	free(word); /* expect(FREES_LITERAL): invalid-free */
#endif
	return result;
}

int length_if_found(struct node *head, int value)
{
	struct node *found = find_after(head, value);
	int length = 0;

#ifdef FREES_NODE
	free(found);
#endif
	for (; head; head = head->next) /* expect(FREES_NODE): use-after-free */
		length++;
	return found ? length : 0;
}
