//@ options: --entry=main
//@ memory: safe
#include <stdio.h>
#include <string.h>
#include "harness.h"

int main(void)
{
	char *name = any_string(), line[6];
	int length = snprintf(line, sizeof(line), "<%s>", name);
	char *whole;

	if (length < 0)
		abort();
	assert(strlen(line) < sizeof(line));
#ifndef TRUSTS_RESULT
	if (length < sizeof(line))
#endif
		line[length] = '\n'; /* expect(TRUSTS_RESULT): out-of-bounds */
#ifdef NO_TERMINATOR
	whole = xmalloc(length);
#else
	whole = xmalloc(length + 1);
#endif
	sprintf(whole, "<%s>", name); /* expect(NO_TERMINATOR): out-of-bounds */
	free(whole);
	free(name);
	return 0;
}
