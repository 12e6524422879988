/* A piece is either a file or a mirror, never both, so the shared payload is released once. */
//@ memory: unknown
#include <stdlib.h>
enum { IS_FILE = 1, IS_MIRROR = 2 };
struct origin { int users; };
struct piece { unsigned kind; union { char *name; struct origin *origin; } u; };
static void piece_free(struct piece *p)
{
	if (p->kind & IS_FILE)
		free(p->u.name);
	if (p->kind & IS_MIRROR)
		p->u.origin->users--;
	free(p);
}
void drop(struct piece *p) { piece_free(p); }
