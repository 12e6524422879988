/* A string lives inside its handle until it outgrows it. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

struct string {
	char *data;
	size_t capacity;
	char inside[8];
};

struct string *string_new(void)
{
	struct string *s = calloc(1, sizeof(*s));

	if (s) {
		s->data = s->inside;
		s->capacity = sizeof(s->inside);
	}
	return s;
}

int string_assign(struct string *s, const char *text)
{
	size_t size = strlen(text) + 1;

	if (size > s->capacity) {
		char *data = malloc(size);

		if (!data)
			return -1;
#ifndef FREES_INSIDE
		if (s->capacity > sizeof(s->inside))
#endif
			free(s->data); /* expect(FREES_INSIDE): invalid-free */
		s->data = data;
		s->capacity = size;
	}
	memcpy(s->data, text, size);
	return 0;
}

void string_free(struct string *s)
{
	if (s->data != s->inside)
		free(s->data);
	free(s);
}
