/* SIMPLEQ of chunks with flexible arrays. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

struct chunk {
	SIMPLEQ_ENTRY(chunk) link;
	size_t length;
	char text[];
};

static SIMPLEQ_HEAD(, chunk) chunks = SIMPLEQ_HEAD_INITIALIZER(chunks);

int log_append(const char *text, size_t length)
{
	struct chunk *c;

	if (length > 4096)
		return -1;
#ifdef NO_TERMINATOR
	c = malloc(sizeof(*c) + length);
#else
	c = malloc(sizeof(*c) + length + 1);
#endif
	if (!c)
		return -1;
	c->length = length;
	memcpy(c->text, text, length);
	c->text[length] = '\0'; /* expect(NO_TERMINATOR): out-of-bounds */
	SIMPLEQ_INSERT_TAIL(&chunks, c, link);
	return 0;
}

int log_pop_last_char(void)
{
	struct chunk *c = SIMPLEQ_FIRST(&chunks);
	int last = -1;

	if (!c)
		return -1;
	SIMPLEQ_REMOVE_HEAD(&chunks, link);
	if (c->length > 0)
		last = c->text[c->length - 1];
#ifdef FREES_TEXT
	free(c->text); /* expect(FREES_TEXT): invalid-free */
#endif
	free(c);
	return last;
}
