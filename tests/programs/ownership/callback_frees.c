/* The only function that the file ever stores in the field frees its argument. */
//@ memory: safe
#include <stdlib.h>

struct task { void (*done)(struct task *); int queue; };

void wake(int queue);

static void drop(struct task *task)
{
    free(task);
}

void task_setup(struct task *task, int queue)
{
    task->done = drop;
    task->queue = queue;
}

void task_finish(struct task *task)
{
#ifndef FAULTY
    int queue = task->queue;

#endif
    task->done(task);
#ifndef FAULTY
    wake(queue);
#else
    wake(task->queue); /* expect(FAULTY): use-after-free */
#endif
}
