//@ options: --entry=main
//@ memory: safe
#include "harness.h"

int main(void)
{
	char *first = xmalloc(4), *second = any_int() ? first : xmalloc(4);

#ifndef ALIAS
	if (second != first)
#endif
		free(second);
	free(first); /* expect(ALIAS): double-free */
#ifndef REALLOC
	first = NULL;
#endif
	free(realloc(first, 8)); /* expect(REALLOC): double-free */
	free(NULL);
	return 0;
}
