/* Every draft is a copy, so discard frees its title only while the dirty bit is set. */
//@ memory: unknown
#include <stdlib.h>
struct text { char *raw; };
struct meta { int copy; unsigned dirty; struct text *title; };
struct item { struct meta *draft; };
static void text_free(struct text *t) { if (t) { free(t->raw); free(t); } }
static void discard(struct meta *m)
{
    if (!m->copy || m->dirty & 1) text_free(m->title);
    free(m);
}
void edit(struct item *it)
{
    if (!it->draft && (it->draft = calloc(1, sizeof *it->draft))) it->draft->copy = 1;
}
void revert(struct item *it)
{
    if (it->draft && it->draft->dirty & 1) {
        text_free(it->draft->title);
        it->draft->dirty &= ~1u;
        if (it->draft->dirty == 0) { discard(it->draft); it->draft = NULL; }
        else it->draft->title = NULL;
    }
}
