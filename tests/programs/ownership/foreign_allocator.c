/* The allocator has its body in another file. That its result must be freed shows in the other exit. */
//@ memory: safe
#include <stdlib.h>

char *read_title(int id);
int is_known(int id);

int title_initial(int id)
{
    char *title = read_title(id);
    int initial;

    if (!title)
        return -1;
#ifndef FAULTY
    if (!is_known(id)) {
        free(title);
#else
    if (!is_known(id))
#endif
        return -2; /* expect(FAULTY): leak */
#ifndef FAULTY
    }
#endif
    initial = title[0];
    free(title);
    return initial;
}
