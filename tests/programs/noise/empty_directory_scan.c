/* With the GNU and musl libraries a scan that selects nothing allocates no array. */
//@ memory: unknown
#include <dirent.h>
#include <stdlib.h>

static int visible(const struct dirent *d) { return d->d_name[0] != '.'; }

int count(const char *dir)
{
    struct dirent **list;
    int n = scandir(dir, &list, visible, alphasort);
    if (n <= 0)
        return n;
    for (int i = 0; i < n; i++)
        free(list[i]);
    free(list);
    return n;
}
