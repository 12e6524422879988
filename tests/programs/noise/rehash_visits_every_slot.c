/* The slot chosen for the new cell is below the width, so the move visits it before the old array is freed. */
//@ memory: unknown
#include <stdlib.h>
struct cell { struct cell *link; };
struct map { struct cell **slots; int width; };
void pick_slot(unsigned *slot, int width);

static void widen(struct map *m, int width)
{
	struct cell **fresh = calloc(width, sizeof *fresh);

	if (!fresh)
		return;
	for (int i = 0; i < m->width; i++)
		fresh[i] = m->slots[i];
	free(m->slots);
	m->slots = fresh;
	m->width = width;
}

void put(struct map *m)
{
	unsigned slot;
	struct cell *c = malloc(sizeof *c);

	if (!c)
		return;
	pick_slot(&slot, m->width);
	c->link = m->slots[slot];
	m->slots[slot] = c;
	widen(m, m->width * 2);
}
