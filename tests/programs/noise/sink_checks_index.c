/* The row has a slot for every index used, so row_adopt always takes the string. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>
struct row { size_t count; char **slots; };
struct row *row_with_slots(size_t count);
static int row_adopt(struct row *r, size_t i, char *text)
{
	if (i >= r->count)
		return -1;
	r->slots[i] = text;
	return 0;
}
void fill(size_t count)
{
	struct row *r = row_with_slots(count);
	for (size_t i = 0; r && i < count; i++)
		if (row_adopt(r, i, strdup("x")))
			exit(1);
}
