/* The length is an int, and no caller passes a negative one. The function never tests it. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

char *prefix(const char *text, int length)
{
	char *copy = malloc(length + 1);

	if (!copy)
		return NULL;
	memcpy(copy, text, length + 1);
	copy[length] = '\0';
	return copy;
}
