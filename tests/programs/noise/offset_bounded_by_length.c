/* count_blanks returns at most the length it is given, so the pointer stays inside the string. */
//@ memory: unknown
//@ options: offset_bounded_by_length_library.c
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int count_blanks(const char *s, size_t n);

size_t value_length(FILE *in)
{
	char *row = NULL, *v;
	size_t cap = 0, n = 0;

	if (getline(&row, &cap, in) != -1 && (v = strchr(row, '='))) {
		v++;
		v += count_blanks(v, strlen(v));
		n = strlen(v);
	}
	free(row);
	return n;
}
