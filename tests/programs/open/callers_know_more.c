/* Each function is right for the arguments that its callers give it. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

struct node {
	int key;
	struct node *next;
};

/* The node is on the list. */
void unlink_node(struct node **head, struct node *n)
{
	while (*head != n)
		head = &(*head)->next;
	*head = n->next;
}

/* The index is below the length. */
int nth_key(const struct node *n, int index)
{
	while (index-- > 0)
		n = n->next;
	return n->key;
}

/* There is at least one item. */
int largest(int *items, int count)
{
	int *best = NULL;

	for (int i = 0; i < count; i++)
		if (!best || items[i] > *best)
			best = &items[i];
	return *best;
}

/* The mode is 0 or 1. */
int initial(int mode)
{
	const char *name = NULL;

	switch (mode) {
	case 0:
		name = "read";
		break;
	case 1:
		name = "write";
		break;
	}
	return name[0];
}

/* The day is below 7. */
int hours(unsigned day)
{
	static const int table[7] = { 8, 8, 8, 8, 6 };

	return table[day];
}

/* The line has a colon. */
void cut_at_colon(char *line)
{
	*strchr(line, ':') = '\0';
}

/* With a length comes a buffer. */
int first_byte(const char *data, size_t length)
{
	if (!data && length == 0)
		return -1;
	return data[0];
}
