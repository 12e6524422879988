/* `TAILQ_LAST` reads a node's link as if it were a head. */
//@ memory: unknown
#include <stdlib.h>
#include <sys/queue.h>

struct task {
	int value;
	TAILQ_ENTRY(task) link;
};

TAILQ_HEAD(tasks, task);

void drain(struct tasks *head)
{
	while (!TAILQ_EMPTY(head)) {
		struct task *last = TAILQ_LAST(head, tasks);

		TAILQ_REMOVE(head, last, link);
		free(last);
	}
}
