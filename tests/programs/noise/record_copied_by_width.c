/* The record is copied whole into the vector, which then holds the only pointer to its text. */
//@ options: record_copied_by_width_library.c
//@ memory: unknown
#include <stdlib.h>
#include <string.h>
struct vec { char *data; unsigned width, used; };
struct rec { int id; char *text; };
void vec_push(struct vec *v, void *item);

void fill(struct vec *v, int n)
{
    struct rec r;
    for (int i = 0; i < n; i++) {
        memset(&r, 0, sizeof r);
        r.id = i;
        r.text = malloc(8);
        vec_push(v, &r);
    }
}
