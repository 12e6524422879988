/* Growing the vector keeps the strings already in it. */
//@ memory: unknown
//@ options: vector_growth_library.c
#include <stdlib.h>
#include <string.h>
int more(void);
unsigned count(char *const *v);
int append(char ***v, char *s);
void collect(char ***v)
{
	while (more()) {
		char *s = strdup("x");
		if (s && append(v, s))
			free(s);
	}
}
