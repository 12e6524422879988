//@ options: --entry=main
//@ memory: safe
#include <string.h>
#include "harness.h"

int main(void)
{
	char *text = any_string(), name[4];

#ifdef PADS_TOO_FAR
	strncpy(name, text, sizeof(name) + 1); /* expect(PADS_TOO_FAR): out-of-bounds */
#else
	strncpy(name, text, sizeof(name));
#endif
#ifndef UNTERMINATED
	name[sizeof(name) - 1] = '\0';
#endif
	free(text);
	return strlen(name); /* expect(UNTERMINATED): out-of-bounds */
}
