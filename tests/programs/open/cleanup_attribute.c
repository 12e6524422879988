//@ memory: safe
//@ status measure: proved
//@ status build: proved
#include <stdlib.h>
#include <string.h>

static void release(char **text)
{
	free(*text);
}

#define AUTO __attribute__((cleanup(release)))

int measure(const char *name)
{
	AUTO char *copy = strdup(name);

	if (!copy)
		return -1;
	for (int i = 0; i < 2; i++) {
		AUTO char *scratch = malloc(8);

		if (!scratch)
			break;
		if (copy[0] == '#')
			return 0;
	}
	return strlen(copy);
}

char *build(int keep)
{
	AUTO char *text = calloc(1, 8);
	char *result = NULL;

	if (keep) {
		result = text;
		text = NULL;
	}
	return result;
}
