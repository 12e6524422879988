#include <stdlib.h>

struct link { struct link *next, *prev; };
struct job { int id; struct link link; };

void make_and_drop(void)
{
    struct job *job = malloc(sizeof(*job));

    if (job)
        free(job);
}
