/* Splitting and rotating a singly linked list can tie it into a ring or share its tail. */
//@ memory: safe
#include <stdlib.h>

struct card {
	int rank;
	struct card *next;
};

static struct card *deck, *hand;

int deck_add(int rank)
{
	struct card *c = malloc(sizeof(*c));

	if (!c)
		return -1;
	*c = (struct card){ rank, deck };
	deck = c;
	return 0;
}

static void discard(struct card *c)
{
	while (c) {
		struct card *next = c->next; /* expect(RING): use-after-free */ /* allow(SHARED_TAIL): use-after-free */

		free(c); /* allow(SHARED_TAIL): list-corruption */
		c = next;
	}
}

void deck_top_to_bottom(void)
{
	struct card *top = deck, *last = deck;

	if (!top || !top->next)
		return;
	while (last->next)
		last = last->next;
	deck = top->next;
	last->next = top;
#ifndef RING
	top->next = NULL;
#endif
}

void deck_deal_two(void)
{
	if (hand || !deck || !deck->next)
		return;
	hand = deck;
	deck = hand->next->next;
#ifndef SHARED_TAIL
	hand->next->next = NULL;
#endif
}

void deck_clear(void)
{
	discard(hand);
	discard(deck); /* expect(SHARED_TAIL): use-after-free */
	hand = deck = NULL;
}
