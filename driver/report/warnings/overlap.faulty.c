#include <string.h>

static char queue[16];

void drop_first(void)
{
    memcpy(queue, queue + 1, sizeof(queue) - 1);
}
