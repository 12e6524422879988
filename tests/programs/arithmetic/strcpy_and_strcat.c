//@ options: --entry=main
//@ memory: safe
#include <string.h>
#include "harness.h"

int main(void)
{
	char *first = any_string(), *second = any_string();
	size_t length = strlen(first) + strlen(second);
#ifdef NO_TERMINATOR
	char *joined = xmalloc(length + (*second == '\0'));
#else
	char *joined = xmalloc(length + 1);
#endif

	strcpy(joined, first);
	strcat(joined, second); /* expect(NO_TERMINATOR): out-of-bounds */
	assert(strlen(joined) == length);
	free(joined);
	free(second);
	free(first);
	return 0;
}
