/* The byte before the text records the header's size, and the lookup leaves it alone. */
//@ memory: unknown
//@ options: tag_byte_before_text_library.c
#include <stddef.h>
struct entry { struct entry *next; void *key; };
struct table { unsigned (*hash)(const void *); int (*same)(void *, const void *, const void *); void *data; struct entry **slots; };
char *text_new(const char *from, size_t n);
void text_free(char *text);
static struct entry *find(struct table *t, const void *key)
{
	struct entry *e = t->slots[t->hash(key) & 7];
	while (e && !(t->same ? t->same(t->data, key, e->key) : key == e->key))
		e = e->next;
	return e;
}
int known(struct table *t, const char *from, size_t n)
{
	char *key = text_new(from, n);
	int found;
	if (!key)
		return 0;
	found = find(t, key) != NULL;
	text_free(key);
	return found;
}
