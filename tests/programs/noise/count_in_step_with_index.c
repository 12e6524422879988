/* 'used' advances with 'i' only after a slot is filled, so clear() never reaches the NULL slot. */
//@ options: count_in_step_with_index_library.c
//@ memory: unknown
#include <stdlib.h>

struct row { int cells; char *text; };
struct table { struct row *rows[100]; int used; };

void clear(struct table *t);
int copy(struct table *to, const struct table *from);

struct table *duplicate(const struct table *from)
{
    struct table *t = calloc(1, sizeof *t);
    if (!t)
        return NULL;
    if (copy(t, from) != 0) {
        clear(t);
        free(t);
        return NULL;
    }
    return t;
}
