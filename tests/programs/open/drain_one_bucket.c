/* A list whose head is a cell at a varying index is as well formed as any other. */
//@ memory: safe
#include <stdlib.h>

struct node {
	struct node *next, *prev;
	int value;
};

struct table {
	struct node buckets[8];
};

void drain(struct table *table, unsigned hash)
{
	struct node *head = &table->buckets[hash % 8];

	while (head->next != head) {
		struct node *first = head->next;

#ifndef STAYS_LINKED
		first->prev->next = first->next;
		first->next->prev = first->prev;
#endif
		free(first); /* expect(STAYS_LINKED): double-free */ /* allow(STAYS_LINKED): list-corruption */
	}
}
