/* Both loops find the same commas, so the array is large enough. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

char **fields(char *text)
{
	size_t n = 0;
	char **v, *s = text;

	do {
		n++;
		s = strchr(s, ',');
	} while (s && ++s);
	if (!(v = reallocarray(NULL, n, sizeof *v)))
		return NULL;
	n = 0;
	s = text;
	while (1) {
		v[n++] = s;
		s = strchr(s, ',');
		if (!s)
			return v;
		*s++ = 0;
	}
}
