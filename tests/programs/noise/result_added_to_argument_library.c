/* A table owns the rows in its first 'used' slots. */
//@ memory: unknown
#include <stdio.h>
#include <stdlib.h>

struct row { int id; };
struct table { struct row *rows[100]; int used; };

struct table *create(void) { return calloc(1, sizeof(struct table)); }
void free_row(struct row *r) { free(r); }

struct row *add_row(struct table *t, int id)
{
    if (t->used >= 100)
        return NULL;
    for (int i = 0; i < t->used; i++)
        if (t->rows[i]->id == id)
            return NULL;
    struct row *r = calloc(1, sizeof *r);
    if (!r)
        return NULL;
    r->id = id;
    t->rows[t->used++] = r;
    return r;
}

int submit(struct table *t)
{
    for (int i = 0; i < t->used; i++)
        if (printf("%d\n", t->rows[i]->id) < 0)
            return -1;
    return 0;
}

void destroy(struct table *t)
{
    for (int i = 0; i < t->used; i++)
        free_row(t->rows[i]);
    free(t);
}
