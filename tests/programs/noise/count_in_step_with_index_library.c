/* The first 'used' slots of a table are never NULL. */
//@ memory: unknown
#include <stdlib.h>

struct row { int cells; char *text; };
struct table { struct row *rows[100]; int used; };

void clear(struct table *t)
{
    for (int i = 0; i < t->used; i++) {
        free(t->rows[i]->text);
        free(t->rows[i]);
    }
    t->used = 0;
}

void fill(struct row *to, const struct row *from);

int copy(struct table *to, const struct table *from)
{
    if (!to || !from || to == from)
        return -1;
    clear(to);
    for (int i = 0; i < from->used; i++, to->used++) {
        to->rows[i] = calloc(1, sizeof(struct row));
        if (!to->rows[i])
            return -1;
        fill(to->rows[i], from->rows[i]);
    }
    return 0;
}
