/* Forgetting what many writes at varying places stored must not make it uninitialised. */
//@ options: --entry=main
//@ memory: safe
#include <string.h>
#include "harness.h"

int main(void)
{
	int size = any_between(1, 100000), index = any_between(0, size - 1), is_set = 0;
	char *bytes = xmalloc(size + 1);

	memset(bytes, 'a', size);
	bytes[size] = '\0';
	bytes[0] = 1;
	for (int i = 1; i < size; i++)
		bytes[size - 1 - i] = 1;
	bytes[index] = 2;
	if (size > 600 && bytes[0] == 2)
		is_set = 1;
#ifdef TWICE
	if (is_set)
		free(bytes);
#endif
	free(bytes); /* expect(TWICE): double-free */
	return is_set;
}
