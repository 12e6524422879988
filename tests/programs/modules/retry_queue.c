/* A TAILQ whose nodes move through a local head. */
//@ memory: safe
#include <stdlib.h>
#include <sys/queue.h>

struct attempt {
	int left;
	TAILQ_ENTRY(attempt) link;
};

TAILQ_HEAD(attempts, attempt);
static struct attempts waiting = TAILQ_HEAD_INITIALIZER(waiting);

int retry_schedule(int times)
{
	struct attempt *a = malloc(sizeof(*a));

	if (!a)
		return -1;
	a->left = times;
	TAILQ_INSERT_TAIL(&waiting, a, link);
	return 0;
}

void retry_tick(void)
{
	struct attempts again;
	struct attempt *a;

#ifndef NO_INIT
	TAILQ_INIT(&again);
#endif
	while ((a = TAILQ_FIRST(&waiting)) != NULL) {
		TAILQ_REMOVE(&waiting, a, link);
		if (--a->left > 0)
			TAILQ_INSERT_TAIL(&again, a, link); /* allow(NO_INIT): invalid-deref */
		else
			free(a);
	}
	TAILQ_CONCAT(&waiting, &again, link); /* expect(NO_INIT): invalid-deref */ /* allow(NO_INIT): uninit */
}
