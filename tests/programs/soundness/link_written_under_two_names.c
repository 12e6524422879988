/* The head's back link is written directly, and through a node that turns out to be the head. Either may be last. */
//@ memory: unknown
struct link { struct link *next, *prev; };

static void unlink_node(struct link *node)
{
	node->next->prev = node->prev;
	node->prev->next = node->next;
}

void rotate_and_pop(struct link *head)
{
	struct link *first = head->next;

	if (first == head)
		return;
	unlink_node(first);
	first->next = head;
	first->prev = head->prev;
	head->prev->next = first;
	head->prev = first;
	unlink_node(head->next);
	/* A list of one node gets here. */
	if (head->next == head && head->prev == head)
		*(volatile int *)0 = 1;
}
