/* The result is below n, or zero. */
//@ memory: safe
#include <stddef.h>

int count_blanks(const char *s, size_t n)
{
	for (size_t i = 0; i < n; i++)
		if (s[i] != ' ')
			return i;
	return 0;
}
