/* A bound that is tested after a call of a logger still holds. */
//@ memory: safe
//@ options: --entry=main
//@ cflags: -DDRIVER
#include <stdlib.h>

struct plan { int steps; };
void trace(const char *format, ...);

int count_pending(const struct plan *plan)
{
    int pending = 0;
    if (plan->steps <= 0)
        return 0;
    int *state = malloc(plan->steps * sizeof(*state));
    if (!state)
        return -1;
    for (int i = 0; i < plan->steps; i++)
        state[i] = 0;
    trace("plan %p", plan);
    for (int i = 0; i < plan->steps; i++)
        if (!state[i])
            pending++;
    free(state);
    return pending;
}

#ifdef DRIVER
void trace(const char *format, ...) { (void)format; }
int main(void) { struct plan plan = { rand() % 100 }; count_pending(&plan); }
#endif
