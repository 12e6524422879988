/* Returns 0 or a negative code. */
//@ memory: safe
#include <stdio.h>
int parse(int *value, const char *s)
{
    int len, v;
    for (*value = 0; *s; s += len) {
        if (sscanf(s, " %d%n", &v, &len) != 1)
            return -22;
        *value ^= v;
    }
    return 0;
}
