/* The library that the `message_*.c` files are analysed with. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>
#include "message.h"

struct message *message_new(const char *text)
{
	size_t size = strlen(text) + 1;
	struct message *m = malloc(sizeof(*m));

	if (!m)
		return NULL;
	m->next = NULL;
	m->text = malloc(size);
	if (!m->text) {
		free(m);
		return NULL;
	}
	memcpy(m->text, text, size);
	return m;
}

void message_free(struct message *m)
{
	free(m->text);
	free(m);
}

int message_parse(const char *line, struct message **out)
{
	struct message *m;

	if (*line == '#')
		return -2;
	m = message_new(line);
	if (!m)
		return -1;
	*out = m;
	return 0;
}

int queue_add(struct queue *q, struct message *m)
{
	if (q->length >= q->limit)
		return -1;
	m->next = q->first;
	q->first = m;
	q->length++;
	return 0;
}

void message_free_all(struct message *m)
{
	if (m) {
		message_free_all(m->next);
		message_free(m);
	}
}
