/* A request is on a client's queue exactly if its 'client' points to that client. */
//@ memory: unknown
#include <stdlib.h>
#include <sys/queue.h>

struct request {
	struct client *client;
	TAILQ_ENTRY(request) link;
};

struct client {
	TAILQ_HEAD(, request) requests;
};

static void request_free(struct request *r)
{
	if (r->client != NULL)
		TAILQ_REMOVE(&r->client->requests, r, link);
	free(r);
}

void cancel_all(struct client *c)
{
	struct request *r, *next;

	for (r = TAILQ_FIRST(&c->requests); r != NULL; r = next) {
		next = TAILQ_NEXT(r, link);
		request_free(r);
	}
}
