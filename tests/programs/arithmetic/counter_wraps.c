/* An eight-bit counter returns to zero, so a test of it that looks dead is not. */
//@ options: --entry=main
#include "harness.h"

int main(void)
{
	unsigned char references = 1;
	char *block = xmalloc(1);

	for (int i = any_between(0, 300); i > 0; i--)
		references++;
	if (references == 0)
		free(block);
	free(block); /* expect: double-free */
	return 0;
}
