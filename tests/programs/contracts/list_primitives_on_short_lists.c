/* The neighbours of a node may be one node, or the node itself. */
//@ memory: safe
//@ status insert: proved
//@ status erase: proved
//@ contract insert: old(after->next)->prev == node
//@ status on_short_lists: proved
struct link {
	struct link *next, *prev;
};

void insert(struct link *node, struct link *after)
{
	node->next = after->next;
	node->prev = after;
	after->next->prev = node;
	after->next = node;
}

void erase(struct link *node)
{
	node->prev->next = node->next;
	node->next->prev = node->prev;
}

void on_short_lists(void)
{
	struct link head = { &head, &head }, a, b;

	erase(&head);
	insert(&a, &head);
	insert(&b, &head);
	erase(&a);
#ifndef ONE_LEFT
	erase(&b);
#endif
	if (head.next != &head || head.prev != &head)
		*(volatile int *)0 = 0; /* expect(ONE_LEFT): null-deref */
}
