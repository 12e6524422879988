/* The helper returns 0 only after it has stored the result: -errno is not 0 when errno is not. */
//@ memory: safe
#include <errno.h>
#include <stdlib.h>

static int parse_wide(const char *text, long long *out)
{
    errno = 0;
    long long v = strtoll(text, NULL, 10);
    if (errno)
        return -errno;
    *out = v;
    return 0;
}

int parse_small(const char *text, int *out)
{
    long long wide;
    int err = parse_wide(text, &wide);
    if (err)
        return err;
    if (wide > 1000)
        return -ERANGE;
    *out = (int)wide;
    return 0;
}
