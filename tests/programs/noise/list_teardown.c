/* The whole ring is freed and its head is never read again. */
//@ memory: unknown
#include <stdlib.h>
struct link { struct link *next, *prev; };
struct entry { struct link link; char *text; };
struct owner { struct link *ring; };
static void destroy(struct owner *o)
{
	struct link *p, *n;
	if (o->ring)
		for (p = o->ring->next, n = p->next; p != o->ring; p = n, n = p->next) {
			struct entry *e = (struct entry *)p;
			free(e->text);
			free(e);
		}
	free(o);
}
void populate(struct owner *);
int main(void)
{
	struct owner *o = calloc(1, sizeof *o);
	if (!o)
		return 1;
	populate(o);
	destroy(o);
	return 0;
}
