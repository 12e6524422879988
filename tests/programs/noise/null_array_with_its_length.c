/* poll reads no entry when the count is 0, and the count is 0 whenever the list is NULL. */
//@ memory: unknown
#include <poll.h>
#include <stdlib.h>
/* Sets *n to 0 when it returns NULL. */
const int *watched(size_t *n);
int wait_for(int ms)
{
    size_t n = 0;
    const int *fds = watched(&n);
    struct pollfd *set = NULL;
    if (fds != NULL && n) {
        set = calloc(n, sizeof *set);
        if (!set)
            return -1;
        for (size_t i = 0; i < n; i++)
            set[i].fd = fds[i];
    }
    int r = poll(set, n, ms);
    free(set);
    return r;
}
