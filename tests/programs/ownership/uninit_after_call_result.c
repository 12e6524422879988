/* The variable is set on no path at all. */
//@ memory: safe
//@(FAULTY) memory: safe
#include <unistd.h>

int spawn(int is_quiet)
{
#ifndef FAULTY
    int log = -1;
#else
    int log;
#endif

    if (!is_quiet)
        return 0;
    if (fork() != 0)
        return 1;
    if (log >= 0) /* expect(FAULTY): uninit */
        close(log);
    return 2;
}
