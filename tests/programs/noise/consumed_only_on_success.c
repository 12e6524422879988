/* The text is taken over only when the call succeeds; after a failure the caller frees it. */
//@ memory: safe
#include <stdlib.h>
char *saved;
int title_ok(const char *title);

int remember(char *text, size_t length, const char *title)
{
	if (length == 0) {
		free(text);
		return 0;
	}
	if (!title_ok(title))
		return -1;
	saved = text;
	return 0;
}
