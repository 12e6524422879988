/* Strings of any length. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

char *path_join(const char *directory, const char *name)
{
#ifdef NO_SEPARATOR
	char *path = malloc(strlen(directory) + strlen(name) + 1);
#else
	char *path = malloc(strlen(directory) + strlen(name) + 2);
#endif

	if (!path)
		return NULL;
	strcpy(path, directory);
	strcat(path, "/");
	strcat(path, name); /* expect(NO_SEPARATOR): out-of-bounds */
	return path;
}

char *path_without_dot(const char *path)
{
	char *copy = strdup(path);

	if (copy && copy[0] == '.' && copy[1] == '/')
#ifdef OVERLAPS
		strcpy(copy, copy + 2); /* expect(OVERLAPS): overlap */
#else
		memmove(copy, copy + 2, strlen(copy + 2) + 1);
#endif
	return copy;
}

int path_ends_in_slash(const char *path)
{
	char *copy = strdup(path);
	size_t length;
	int ends;

	if (!copy)
		return -1;
	length = strlen(copy);
#ifdef EMPTY
	ends = copy[length - 1] == '/'; /* expect(EMPTY): out-of-bounds */
#else
	ends = length > 0 && copy[length - 1] == '/';
#endif
	free(copy);
	return ends;
}
