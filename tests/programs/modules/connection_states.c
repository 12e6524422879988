/* A state field says which pointers are live. */
//@ memory: safe
#include <stdlib.h>

enum state { IDLE, OPEN, CLOSED };

struct connection {
	enum state state;
	char *window;
};

int connection_new(struct connection **out)
{
	*out = malloc(sizeof(**out));
	if (!*out)
		return -1;
	(*out)->state = IDLE;
	return 0;
}

int connection_connect(struct connection *c)
{
	if (c->state == OPEN)
		return -1;
	c->window = malloc(16);
	if (!c->window)
		return -1;
	c->state = OPEN;
	return 0;
}

void connection_hang_up(struct connection *c)
{
	if (c->state != OPEN)
		return;
	free(c->window);
	c->state = CLOSED;
}

void connection_free(struct connection *c)
{
#ifdef NOT_IDLE
	if (c->state != IDLE)
#else
	if (c->state == OPEN)
#endif
		free(c->window); /* expect(NOT_IDLE): double-free */
	free(c);
}
