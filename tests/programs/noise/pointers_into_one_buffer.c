/* words[] point, in order, into one buffer, so end - start is not negative. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

struct phrase {
	const char **words;
	unsigned count;
};

char *phrase_text(const struct phrase *p)
{
	size_t length = 0, size = 1;
	char *text, *at;

	if (p->count > 0) {
		const char *last = p->words[p->count - 1];

		length = last + strlen(last) - p->words[0];
		size += length + 2;
	}
	at = text = malloc(size);
	if (!text)
		return NULL;
	if (length) {
		char *c;

		memcpy(at, "> ", 2);
		at += 2;
		memcpy(at, p->words[0], length + 1);
		for (c = at; c < at + length; c++)
			if (*c == '\0')
				*c = ' ';
		at = c;
	}
	*at = '\0';
	return text;
}
