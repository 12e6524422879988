/* parse() returns 0 or a negative code, so every failure frees the array. */
//@ options: status_is_never_positive_library.c
//@ memory: safe
#include <stdlib.h>
int parse(int *value, const char *text);
int collect(const char *text, int **out)
{
    int *values = malloc(sizeof *values);
    if (!values)
        return -1;
    int err = parse(values, text);
    if (err)
        goto done;
    *out = values;
    err = 1;
done:
    if (err < 0)
        free(values);
    return err;
}
