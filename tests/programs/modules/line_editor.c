/* A doubly linked list with a sentinel in the handle. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

struct line {
	struct line *next, *prev;
	char *text;
};

struct editor {
	struct line end;
	struct line *cursor;
};

struct editor *editor_open(void)
{
	struct editor *e = malloc(sizeof(*e));

	if (!e)
		return NULL;
	e->end = (struct line){ &e->end, &e->end, NULL };
	e->cursor = &e->end;
	return e;
}

int editor_insert(struct editor *e, const char *text)
{
	struct line *l = malloc(sizeof(*l));

	if (!l)
		return -1;
	if (!(l->text = strdup(text))) {
		free(l);
		return -1;
	}
	l->prev = e->cursor;
	l->next = e->cursor->next; /* expect(STALE_CURSOR): use-after-free */
	l->next->prev = l;
	e->cursor = e->cursor->next = l;
	return 0;
}

void editor_delete(struct editor *e)
{
	struct line *l = e->cursor;

	if (l == &e->end)
		return;
	l->prev->next = l->next; /* allow(STALE_CURSOR): use-after-free */
	l->next->prev = l->prev;
#ifndef STALE_CURSOR
	e->cursor = l->prev;
#endif
	free(l->text);
	free(l); /* allow(STALE_CURSOR): list-corruption */
}

size_t editor_width(const struct editor *e)
{
	if (e->cursor == &e->end)
		return 0;
	return strlen(e->cursor->text); /* allow(STALE_CURSOR): use-after-free */
}

void editor_close(struct editor *e)
{
	for (struct line *l = e->end.next, *next; l != &e->end; l = next) {
		next = l->next;
		free(l->text);
		free(l);
	}
	free(e);
}
