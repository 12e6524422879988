/* bag_copy constructs its target, so no caller hands it a bag that owns memory. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

struct bag { int *items; int room; };

void bag_init(struct bag *b) { b->items = NULL; b->room = 0; }
void bag_release(struct bag *b) { free(b->items); }

void bag_grow(struct bag *b)
{
	b->items = realloc(b->items, (b->room + 1) * sizeof(int));
	if (!b->items)
		exit(1);
	b->items[b->room++] = 0;
}

void bag_copy(struct bag *to, struct bag *from)
{
	to->room = from->room;
	if (to->room) {
		to->items = malloc(to->room * sizeof(int));
		if (!to->items)
			exit(1);
		memcpy(to->items, from->items, to->room * sizeof(int));
	} else {
		to->items = NULL;
	}
}
