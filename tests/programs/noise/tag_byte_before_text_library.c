/* Texts with a header of one of three sizes, named by the byte before the text. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>
static int head_size(char tag)
{
	switch (tag & 7) {
	case 0: return 1;
	case 1: return 3;
	case 2: return 5;
	}
	return 0;
}
char *text_new(const char *from, size_t n)
{
	char tag = n && n < 32 ? 0 : n < 255 ? 1 : 2;
	char *block = malloc(head_size(tag) + n + 1), *text;
	if (!block)
		return NULL;
	if (!from)
		memset(block, 0, head_size(tag) + n + 1);
	text = block + head_size(tag);
	((unsigned char *)text)[-1] = tag ? tag : tag | n << 3;
	if (n && from)
		memcpy(text, from, n);
	text[n] = 0;
	return text;
}
void text_free(char *text) { free(text - head_size(text[-1])); }
