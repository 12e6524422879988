/* Each round fills a new element past the earlier ones, so no label is overwritten. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>
struct item { char *label; long size; int mode, fd; char *body; };
struct shelf { struct item *items; size_t used; };
static int item_fill(struct item *it, const char *label)
{
	memset(it, 0, sizeof(*it));
	it->size = 1;
	it->mode = 0;
	it->fd = -1;
	it->label = strdup(label);
	return it->label ? 0 : -1;
}
int shelf_extend(struct shelf *s, char **labels, int n)
{
	struct item *all = s->items;
	int used = s->used;
	for (int i = 0; i < n; i++) {
		all = realloc(all, (used + 1) * sizeof(*all));
		if (!all)
			return -1;
		s->items = all;
		if (item_fill(&all[used], labels[i]))
			return -1;
		s->used = ++used;
	}
	return 0;
}
