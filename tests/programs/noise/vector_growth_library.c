/* The new vector is longer than the old one, and a NULL vector has length 0. */
//@ memory: unknown
#include <stdlib.h>
unsigned count(char *const *v)
{
	unsigned n = 0;
	while (v && v[n])
		n++;
	return n;
}
int append(char ***v, char *s)
{
	unsigned n = count(*v);
	char **w = reallocarray(*v, n + 2, sizeof *w);
	if (!w)
		return -1;
	w[n] = s;
	w[n + 1] = NULL;
	*v = w;
	return 0;
}
