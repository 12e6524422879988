/* One callee returns a node, and another frees it with the rest of the list. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

struct entry {
	struct entry *next;
	char *key;
	int value;
};

struct table {
	struct entry *head;
};

static struct entry *lookup(struct table *t, const char *key)
{
	for (struct entry *e = t->head; e; e = e->next)
		if (e->key && e->value >= 0 && strcmp(e->key, key) == 0)
			return e;
	return NULL;
}

static void clear(struct table *t)
{
	while (t->head) {
		struct entry *e = t->head;

		t->head = e->next;
		free(e);
	}
}

int get_and_clear(struct table *t, const char *key)
{
	struct entry *e = lookup(t, key);
	int value;

	if (!e)
		return -1;
	value = e->value;
	clear(t);
#ifdef READS_LATE
	value = e->value; /* expect(READS_LATE): use-after-free */
#endif
	return value;
}
