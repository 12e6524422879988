#include <stdlib.h>
#include <string.h>

void discards(void)
{
	(void)!malloc(8); /* expect: leak */
}

size_t passes_to_reader(const char *text)
{
	char *copy = strdup(text);

	return copy ? strlen(copy) : 0; /* expect: leak */
}

void *overwrites(void)
{
	void *block = malloc(8);

	block = malloc(16); /* expect: leak */
	return block;
}
