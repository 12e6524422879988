/* A shallow copy shares a string that both owners free. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

struct config {
	int port;
	char *host;
};

struct config *config_new(const char *host, int port)
{
	struct config *c = malloc(sizeof(*c));

	if (!c)
		return NULL;
	c->port = port;
	c->host = strdup(host);
	if (!c->host) {
		free(c);
#ifndef RETURNS_FREED
		return NULL;
#endif
	}
	return c; /* allow(RETURNS_FREED): use-after-free */
}

struct config *config_clone(const struct config *from)
{
#ifdef SHALLOW
	struct config *c = malloc(sizeof(*c));

	if (c)
		*c = *from;
	return c;
#else
	return config_new(from->host, from->port);
#endif
}

struct config *config_default(void)
{
	struct config *c = config_new("localhost", 0);

	if (c)
		c->port = 80; /* expect(RETURNS_FREED): use-after-free */
	return c;
}

void config_free(struct config *c)
{
	free(c->host); /* expect(SHALLOW): double-free */
	free(c);
}
