/* Gives 0 for a valid pointer, and otherwise the error that it stands for. */
//@ memory: safe
#include <errno.h>
#define IS_ERROR(p) ((unsigned long)(p) >= (unsigned long)-4095)
long status_of(const void *p)
{
    if (p && !IS_ERROR(p))
        return 0;
    if (p)
        errno = -(long)p;
    return -errno;
}
