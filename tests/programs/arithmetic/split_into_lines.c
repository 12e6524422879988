/* A text is cut into an array of line pointers, and each line is printed. */
//@ options: --entry=main
//@ memory: safe
#include <stdio.h>
#include <string.h>
#include "harness.h"

int main(void)
{
	char *text = any_string();
	size_t length = strlen(text), count = 0;
#ifdef NO_LAST_LINE
	char **lines = xmalloc((length ? length : 1) * sizeof(*lines));
#else
	char **lines = xmalloc((length + 1) * sizeof(*lines));
#endif

	lines[count++] = text;
	for (size_t i = 0; i < length; i++) {
		if (text[i] == '\n') {
			text[i] = '\0';
			lines[count++] = text + i + 1; /* expect(NO_LAST_LINE): out-of-bounds */
		}
	}
	for (size_t i = 0; i < count; i++)
		puts(lines[i]);
	free(lines);
	free(text);
	return 0;
}
