//@ options: --entry=main
//@ memory: safe
#include <string.h>
#include "harness.h"

int main(void)
{
	char *text = any_string(), *copy = strdup(text);

	if (copy) {
		assert(copy[strlen(text)] == '\0');
#ifdef APPENDS
		strcat(copy, "/"); /* expect(APPENDS): out-of-bounds */
#endif
	}
	free(copy);
	free(text);
	return 0;
}
