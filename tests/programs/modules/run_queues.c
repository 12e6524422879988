/* Two TAILQs share one link; a node must leave the queue that it is on. */
//@ memory: safe
#include <stdlib.h>
#include <sys/queue.h>

struct thread {
	int id;
	TAILQ_ENTRY(thread) link;
};

TAILQ_HEAD(threads, thread);
static struct threads ready = TAILQ_HEAD_INITIALIZER(ready);
static struct threads blocked = TAILQ_HEAD_INITIALIZER(blocked);

int thread_spawn(int id)
{
	struct thread *t = malloc(sizeof(*t));

	if (!t)
		return -1;
	t->id = id;
	TAILQ_INSERT_HEAD(&ready, t, link);
	return 0;
}

void thread_block(void)
{
	struct thread *t = TAILQ_FIRST(&ready);

	if (!t)
		return;
	TAILQ_REMOVE(&ready, t, link);
	TAILQ_INSERT_TAIL(&blocked, t, link); /* expect(WRONG_HEAD): use-after-free */
}

void thread_kill_blocked(void)
{
	struct thread *t = TAILQ_FIRST(&blocked);

	if (!t)
		return;
#ifdef WRONG_HEAD
	TAILQ_REMOVE(&ready, t, link);
#else
	TAILQ_REMOVE(&blocked, t, link);
#endif
	free(t); /* allow(WRONG_HEAD): list-corruption */
}
