/* A static array of strings that grows, and a NULL after its last. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

static char **names;
static size_t count;

int name_add(const char *name)
{
	char *copy = strdup(name), **grown;

	if (!copy)
		return -1;
#ifdef NO_ROOM_FOR_NULL
	grown = reallocarray(names, count + 1, sizeof(*names));
#else
	grown = reallocarray(names, count + 2, sizeof(*names));
#endif
	if (!grown) {
#ifndef KEEPS_COPY
		free(copy);
#endif
		return -1; /* expect(KEEPS_COPY): leak */
	}
	names = grown;
	names[count++] = copy;
	names[count] = NULL; /* expect(NO_ROOM_FOR_NULL): out-of-bounds */
	return 0;
}

void name_clear(void)
{
	for (size_t i = 0; i < count; i++)
		free(names[i]); /* expect(KEEPS_COUNT): double-free */
#ifndef KEEPS_COUNT
	count = 0;
#endif
}
