/* Chained buckets behind a handle. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

#define SLOTS 8

struct symbol {
	struct symbol *next;
	char *name;
	int value;
};

struct symtab {
	struct symbol *slots[SLOTS];
};

static unsigned hash(const char *name)
{
	unsigned h = 0;

	while (*name)
		h = h * 31 + (unsigned char)*name++;
	return h % SLOTS;
}

struct symtab *symtab_new(void)
{
	return calloc(1, sizeof(struct symtab));
}

int symtab_define(struct symtab *t, const char *name, int value)
{
	struct symbol **slot = &t->slots[hash(name)], *s = malloc(sizeof(*s));

	if (!s)
		return -1;
#ifdef NO_TERMINATOR
	s->name = malloc(strlen(name));
#else
	s->name = malloc(strlen(name) + 1);
#endif
	if (!s->name) {
		free(s);
		return -1;
	}
	strcpy(s->name, name); /* expect(NO_TERMINATOR): out-of-bounds */
	s->value = value;
	s->next = *slot;
	*slot = s;
	return 0;
}

void symtab_free(struct symtab *t)
{
#ifdef EXTRA_SLOT
	for (int i = 0; i <= SLOTS; i++) {
#else
	for (int i = 0; i < SLOTS; i++) {
#endif
		struct symbol *s = t->slots[i]; /* expect(EXTRA_SLOT): out-of-bounds */

		while (s) {
			struct symbol *next = s->next;

			free(s->name);
			free(s);
			s = next;
		}
	}
	free(t);
}
