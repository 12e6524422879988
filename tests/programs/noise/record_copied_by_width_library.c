/* The width of a vector is the size of the records that are pushed on it. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>
struct vec { char *data; unsigned width, used; };

void vec_push(struct vec *v, void *item)
{
    v->data = realloc(v->data, (size_t)(v->used + 1) * v->width);
    if (!v->data)
        exit(1);
    memcpy(v->data + (size_t)v->used++ * v->width, item, v->width);
}
