/* A text buffer that grows by `realloc`. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

struct text {
	char *data;
	size_t length;
};

void text_init(struct text *t)
{
	t->data = NULL;
	t->length = 0;
}

int text_append(struct text *t, const char *s)
{
	size_t extra = strlen(s);
#ifdef STALE_END
	char *end = t->data + t->length;
#endif
	char *data;

	if (extra > 1000 || t->length > 100000)
		return -1;
#ifdef NO_TERMINATOR
	data = realloc(t->data, t->length + extra);
#else
	data = realloc(t->data, t->length + extra + 1); /* allow(KEEPS_POINTER): double-free */
#endif
	if (!data)
		return -1;
#ifdef STALE_END
	if (!t->data)
		end = data;
#else
	char *end = data + t->length;
#endif
	t->data = data;
	memcpy(end, s, extra + 1); /* expect(NO_TERMINATOR): out-of-bounds */ /* expect(STALE_END): use-after-free */
	t->length += extra;
	return 0;
}

void text_clear(struct text *t)
{
	free(t->data); /* expect(KEEPS_POINTER): double-free */
#ifndef KEEPS_POINTER
	t->data = NULL;
#endif
	t->length = 0;
}
