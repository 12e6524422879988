/* The head's type does not say which of the node's links it belongs to. */
//@ memory: unknown
#include <stdlib.h>
#include <sys/queue.h>

struct request {
	TAILQ_ENTRY(request) by_client;
	TAILQ_ENTRY(request) by_age;
	LIST_ENTRY(request) in_bucket;
};

TAILQ_HEAD(requests, request);
LIST_HEAD(bucket, request);

void drain_by_age(struct requests *head)
{
	struct request *r;

	while ((r = TAILQ_FIRST(head)) != NULL) {
		TAILQ_REMOVE(head, r, by_age);
		free(r);
	}
}

void drain_bucket(struct bucket *head)
{
	struct request *r;

	while ((r = LIST_FIRST(head)) != NULL) {
		LIST_REMOVE(r, in_bucket);
		free(r);
	}
}
