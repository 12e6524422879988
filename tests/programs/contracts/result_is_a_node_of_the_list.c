/* The node that a costly lookup returns is still linked, and a second lookup may return it again. */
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

int count_after_lookup(struct table *t, const char *key)
{
	struct entry *found = lookup(t, key);
	int count = 0;

#ifdef FREES_LINKED_NODE
	free(found);
#endif
	for (struct entry *e = t->head; e; e = e->next) /* expect(FREES_LINKED_NODE): use-after-free */
		count++;
	return found ? count : 0;
}

int is_stable(struct table *t, const char *key)
{
	struct entry *first = lookup(t, key), *second = lookup(t, key);

#ifdef FREES_BOTH
	free(first);
	free(second); /* expect(FREES_BOTH): double-free */
#endif
	return first && second;
}
