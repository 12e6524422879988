/* The head is a plain member, and changes only because the first node has no predecessor. */
//@ memory: unknown
#include <stdlib.h>

struct client {
	struct client *prev, *next;
	struct server *server;
};

struct server {
	int port;
	struct client *first, *last;
};

static void unlink_client(struct server *s, struct client *c)
{
	if (c->prev)
		c->prev->next = c->next;
	else
		s->first = c->next;
	if (c->next)
		c->next->prev = c->prev;
	else
		s->last = c->prev;
}

void server_drop_all(struct server *s)
{
	while (s->first) {
		struct client *c = s->first;

		unlink_client(s, c);
		free(c);
	}
}

static void client_close(struct client *c)
{
	unlink_client(c->server, c);
	free(c);
}

void server_close_all(struct server *s)
{
	while (s->first)
		client_close(s->first);
}

struct timer {
	long due;
	struct timer *next;
	struct timer **link;
};

void timers_cancel(struct timer **head)
{
	while (*head) {
		struct timer *t = *head;

		if (t->next)
			t->next->link = t->link;
		*t->link = t->next;
		free(t);
	}
}
