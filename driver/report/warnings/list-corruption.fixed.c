#include <stdlib.h>

struct link { struct link *next, *prev; };

static struct link jobs = { &jobs, &jobs };

int add_job(int is_valid)
{
    struct link *job = malloc(sizeof(*job));

    if (!job)
        return -1;
    if (!is_valid) {
        free(job);
        return -1;
    }
    job->next = jobs.next;
    job->prev = &jobs;
    jobs.next->prev = job;
    jobs.next = job;
    return 0;
}
