/* A TAILQ in a handle, whose strings change owner. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

struct field {
	int id;
	char *value;
	TAILQ_ENTRY(field) link;
};

struct headers {
	TAILQ_HEAD(, field) fields;
};

struct headers *headers_new(void)
{
	struct headers *h = calloc(1, sizeof(*h));

#ifndef ZEROED_HEAD
	if (h)
		TAILQ_INIT(&h->fields);
#endif
	return h;
}

int headers_add(struct headers *h, int id, const char *value)
{
	struct field *f = malloc(sizeof(*f));

	if (!f)
		return -1;
	f->id = id;
	if (!(f->value = strdup(value))) {
		free(f);
		return -1;
	}
	TAILQ_INSERT_TAIL(&h->fields, f, link); /* expect(ZEROED_HEAD): null-deref */
	return 0;
}

const char *headers_take(struct headers *h, int id, char **owned)
{
	struct field *f;

	TAILQ_FOREACH(f, &h->fields, link) {
		if (f->id == id) {
			*owned = f->value;
#ifndef STAYS_QUEUED
			TAILQ_REMOVE(&h->fields, f, link);
			free(f);
#endif
			return *owned;
		}
	}
	return NULL;
}

void headers_drop(struct headers *h, int id)
{
	char *value;

	if (headers_take(h, id, &value))
		free(value); /* allow(STAYS_QUEUED): double-free */
}

void headers_free(struct headers *h)
{
	struct field *f;

	while ((f = TAILQ_FIRST(&h->fields)) != NULL) {
		TAILQ_REMOVE(&h->fields, f, link);
		free(f->value); /* expect(STAYS_QUEUED): double-free */
		free(f);
	}
	free(h);
}
