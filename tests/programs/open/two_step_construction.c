/* Callers set an object up in several calls, or fill in its public fields themselves. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

struct client {
	char *host;
	char *buffer;
	void (*on_data)(const char *data);
	void *user_data;
};

struct client *client_new(void)
{
	return calloc(1, sizeof(struct client));
}

int client_set_host(struct client *c, const char *host)
{
	free(c->host);
	c->host = strdup(host);
	return c->host ? 0 : -1;
}

int client_connect(struct client *c)
{
	c->buffer = malloc(strlen(c->host) + 1);
	return c->buffer ? 0 : -1;
}

void client_poll(struct client *c)
{
	c->buffer[0] = '\0';
	c->on_data(c->buffer);
}

void client_disconnect(struct client *c)
{
	free(c->buffer);
	c->buffer = NULL;
}

void client_free(struct client *c)
{
	free(c->buffer);
	free(c->host);
	free(c);
}
