#include <stdlib.h>

#include "list.h"
#include "queue.h"

struct job {
	int owner;
	int cost;
	struct list_head node;
};

static LIST_HEAD(pending);

int queue_submit(int owner, int cost)
{
	struct job *job = malloc(sizeof(*job));

	if (!job)
		return -1;
	job->owner = owner;
	job->cost = cost;
	list_add_tail(&job->node, &pending);
	return 0;
}

/* The bug: the loop finds the next job through the one that it has just freed. It needs the _safe form. */
void queue_cancel(int owner)
{
	struct job *job;

	list_for_each_entry(job, &pending, node) {
		if (job->owner == owner) {
			list_del(&job->node);
			free(job);
		}
	}
}

long queue_drain(void)
{
	struct job *job, *next;
	long total = 0;

	list_for_each_entry_safe(job, next, &pending, node) {
		total += job->cost;
		list_del(&job->node);
		free(job);
	}
	return total;
}
