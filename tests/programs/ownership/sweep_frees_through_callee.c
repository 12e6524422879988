/* The callee changes the links of other things, and none that could lead to the node. */
//@ memory: unknown
#include <stdlib.h>

struct watcher { struct watcher *next, **back; };
struct cell { struct cell *next; struct watcher *watcher; int is_marked; };

static void cell_free(struct cell *cell)
{
    if (cell->watcher)
        cell->watcher->next = NULL;
    free(cell);
}

void sweep(struct cell **link)
{
    while (*link) {
        struct cell *cell = *link;

        if (cell->is_marked) { /* expect(FAULTY): use-after-free */
            link = &cell->next;
            continue;
        }
#ifndef FAULTY
        *link = cell->next;
#endif
        cell_free(cell); /* allow(FAULTY): list-corruption */
    }
}
