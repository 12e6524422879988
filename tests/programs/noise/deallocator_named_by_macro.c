/* The attribute names fclose through a macro parameter, and fclose is what releases the stream. */
//@ memory: safe
#include <stdio.h>

#define RELEASED_BY(closer) __attribute__((__malloc__(closer)))

FILE *open_report(const char *path) RELEASED_BY(fclose);

int write_report(const char *path)
{
    FILE *out = open_report(path);
    if (!out)
        return -1;
    fputs("done\n", out);
    return fclose(out);
}
