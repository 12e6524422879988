/* Two passes over the same data count the same, although a path may choose each round anew. */
//@ memory: unknown
#include <stdlib.h>

struct option { struct option *next; };
int is_set(const struct option *option);

const struct option **set_options(const struct option *all)
{
	size_t count = 0;

	for (const struct option *option = all; option; option = option->next)
		if (is_set(option))
			count++;
	const struct option **found = malloc((count + 1) * sizeof *found), **end = found;

	if (!found)
		return NULL;
	for (const struct option *option = all; option; option = option->next)
		if (is_set(option))
			*end++ = option;
	*end = NULL;
	return found;
}
