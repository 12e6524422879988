/* The destructor unlinks a job from the queue that the job names, which is the one that the loop drains. */
//@ memory: unknown
#include <stdlib.h>

struct queue { struct job *first; };
struct job { struct job *next; struct queue *queue; };

static void job_free(struct job *job)
{
#ifndef NEVER_UNLINKS
	struct job **slot = &job->queue->first;

	while (*slot != job)
		slot = &(*slot)->next;
	*slot = job->next;
#endif
	free(job); /* allow(NEVER_UNLINKS): list-corruption */
}

void queue_flush(struct queue *queue)
{
	while (queue->first)
		job_free(queue->first); /* expect(NEVER_UNLINKS): double-free */
}
