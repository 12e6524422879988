/* A node is named by the struct that is freed, though only its link is touched. */
//@ memory: safe
//@ contract drop_all: list of `struct job` linked by `link`
//@ contract drop_counted: long enough for every step taken
#include <stddef.h>
#include <stdlib.h>

struct link {
	struct link *next;
};

struct job {
	long cost;
	struct link link;
};

struct queue {
	struct link *first;
	int count;
};

static void drop_first(struct queue *queue)
{
	struct link *first = queue->first;

	queue->first = first->next;
	free((char *)first - offsetof(struct job, link));
}

void drop_all(struct queue *queue)
{
	while (queue->first)
		drop_first(queue);
}

void drop_counted(struct queue *queue)
{
	for (; queue->count > 0; queue->count--)
		drop_first(queue);
}

long first_cost(struct queue *queue)
{
	return ((struct job *)((char *)queue->first - offsetof(struct job, link)))->cost;
}
