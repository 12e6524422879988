/* A tagged union with a list of children. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

struct value {
	enum { NUMBER, STRING, ARRAY } type;
	union {
		long number;
		char *string;
		struct value *first;
	};
	struct value *next;
};

struct value *value_string(const char *text)
{
	struct value *v = calloc(1, sizeof(*v));

	if (!v)
		return NULL;
	v->type = STRING;
	v->string = strdup(text);
	if (v->string)
		return v;
	free(v);
	return NULL;
}

void value_free(struct value *v);

static void clear(struct value *v)
{
	if (v->type == STRING)
		free(v->string);
	while (v->type == ARRAY && v->first) {
		struct value *child = v->first;

		v->first = child->next;
		value_free(child);
	}
}

void value_set_one(struct value *v)
{
#ifndef OVERWRITES
	clear(v);
#endif
	v->type = NUMBER;
	v->number = 1; /* expect(OVERWRITES): leak */
}

void value_free(struct value *v)
{
	clear(v);
	free(v);
}
