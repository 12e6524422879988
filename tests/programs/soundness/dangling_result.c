//@ memory: safe
//@(THROUGH_ARGUMENT) memory: unknown
#include <stdlib.h>

int *counter(void)
{
#ifndef LOCAL
	static
#endif
	int count = 0;
	int *result = &count;

	return result; /* expect(LOCAL): use-after-scope */
}

void find_counter(int **out)
{
#ifndef THROUGH_ARGUMENT
	static
#endif
	int count = 0;

	*out = &count;
}

char *discard(char *text)
{
	free(text);
#ifndef FREED
	text = NULL;
#endif
	return text; /* expect(FREED): use-after-free */
}
