#include <string.h>

static char queue[16];

void drop_first(void)
{
    memmove(queue, queue + 1, sizeof(queue) - 1);
}
