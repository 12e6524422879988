/* The holder is never NULL, so it takes a reference before ours is dropped. */
//@ memory: unknown
#include <stdlib.h>
struct item { int refs, value; };
struct holder { struct item *item; };
static void put(struct item *i)
{
	if (i && --i->refs <= 0)
		free(i);
}
static void hold(struct holder *h, struct item *i)
{
	if (!h)
		return;
	i->refs++;
	put(h->item);
	h->item = i;
}
void attach(struct holder *h)
{
	struct item *i = calloc(1, sizeof *i);
	if (!i)
		exit(1);
	i->refs = 1;
	hold(h, i);
	put(i);
	i->value = 1;
}
void start(void)
{
	static struct holder h;
	attach(&h);
}
