/* Both strings are copied with their terminators, so the loop stops inside the block. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

struct pair {
	char *value;
	char key[];
};

static void tabs_to_spaces(char *s)
{
	for (; *s != '\0'; s++)
		if (*s == '\t')
			*s = ' ';
}

struct pair *pair_new(const char *key, const char *value)
{
	size_t key_size = strlen(key) + 1, value_size = strlen(value) + 1;
	struct pair *p = malloc(sizeof(*p) + key_size + value_size);

	if (!p)
		return NULL;
	p->value = p->key + key_size;
	memcpy(p->key, key, key_size);
	memcpy(p->value, value, value_size);
	tabs_to_spaces(p->value);
	return p;
}
