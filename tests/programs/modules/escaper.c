/* An output buffer sized from its input. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

char *escape_quotes(const char *text)
{
	size_t length = strlen(text);
#ifdef SAME_SIZE
	char *out = malloc(length + 1), *at = out;
#else
	char *out = malloc(2 * length + 1), *at = out;
#endif

	if (!out)
		return NULL;
	for (size_t i = 0; i < length; i++) {
		if (text[i] == '"')
			*at++ = '\\'; /* allow(SAME_SIZE): out-of-bounds */
		*at++ = text[i]; /* allow(SAME_SIZE): out-of-bounds */
	}
	*at = '\0'; /* expect(SAME_SIZE): out-of-bounds */
	return out;
}

char *to_hex(const unsigned char *data, unsigned short size)
{
#ifdef NO_TERMINATOR
	char *out = malloc(2 * size);
#else
	char *out = malloc(2 * size + 1);
#endif

	if (!out)
		return NULL;
	for (int i = 0; i < size; i++) {
		out[2 * i] = "0123456789abcdef"[data[i] >> 4];
		out[2 * i + 1] = "0123456789abcdef"[data[i] & 15];
	}
	out[2 * size] = '\0'; /* expect(NO_TERMINATOR): out-of-bounds */
	return out;
}

char *trimmed(const char *text)
{
	char *copy = strdup(text), *start = copy, *result;

	if (!copy)
		return NULL;
	while (*start == ' ')
		start++;
	result = strdup(start);
#ifdef FREES_CURSOR
	free(start); /* expect(FREES_CURSOR): invalid-free */
#else
	free(copy);
#endif
	return result;
}
