/* The earliest job stays in the queue: cancelling takes it out but frees nothing. */
//@ memory: safe
#include <stddef.h>
struct job { long due; int done; };
struct job *job_earliest(void);
void job_delete(struct job *j);
long clock_now(void);

void expire(long *wait)
{
    for (;;) {
        struct job *j = job_earliest();
        if (j == NULL)
            return;
        if (j->done) {
            job_delete(j);
            continue;
        }
        if (clock_now() < j->due) {
            *wait = j->due;
            return;
        }
        job_delete(j);
    }
}
