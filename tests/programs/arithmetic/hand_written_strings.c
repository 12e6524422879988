/* Two cursors move in step, and stop at a terminator whose place is a symbol. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

static size_t length_of(const char *text)
{
	const char *end = text;

	while (*end)
		end++;
	return end - text;
}

static void copy(char *to, const char *from)
{
	while ((*to++ = *from++)) /* expect(NO_TERMINATOR): out-of-bounds */
		;
}

static void reverse(char *text)
{
	for (char *end = text + length_of(text); end - text > 1; text++) {
		char first = *text;

		*text = *--end;
		*end = first;
	}
}

int main(void)
{
	char *text = any_string();
#ifdef NO_TERMINATOR
	char *twin = xmalloc(length_of(text));
#else
	char *twin = xmalloc(length_of(text) + 1);
#endif

	copy(twin, text);
	reverse(twin);
	free(twin);
	free(text);
	return 0;
}
