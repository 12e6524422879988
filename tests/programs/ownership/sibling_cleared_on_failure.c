/* The exit clears one freed member, so the struct outlives it. The other is freed again at the end. */
//@ memory: unknown
//@(DANGLES) memory: unsafe
#include <stdlib.h>

struct card { char *image, *table; };
int verify(const char *image);

int card_load(struct card *card)
{
	card->image = calloc(1, 64);
	card->table = calloc(1, 32);
	if (card->image && card->table && verify(card->image) == 0)
		return 0;
	free(card->table);
#ifndef DANGLES
	card->table = NULL;
#endif
	free(card->image);
	card->image = NULL;
	return -1; /* expect(DANGLES): use-after-free */
}

void card_unload(struct card *card)
{
	free(card->table);
	free(card->image);
}
