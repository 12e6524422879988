#include <stdlib.h>

int process(int size)
{
    char *buffer = malloc(64);
    int status = 0;

    if (size > 64)
        status = -1;
    free(buffer);
    return status;
}
