/* status_of() is 0 for every valid pointer, so a failure holds no block. */
//@ options: error_pointer_decoded_library.c
//@ memory: safe
#include <errno.h>
#include <stdlib.h>
long status_of(const void *p);
static int *make(void)
{
    int *p = calloc(1, sizeof *p);
    return p ? p : (int *)(long)-ENOMEM;
}
int *load(void)
{
    int *p = make();
    int err = status_of(p);
    if (!err)
        return p;
    return (int *)(long)err;
}
