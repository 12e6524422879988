/* What is known of a string's end must go when its bytes change. */
//@ options: --entry=main
//@ memory: safe
#include <string.h>
#include "harness.h"

int main(void)
{
	int size = any_between(4, 100);
	char *text = xmalloc(size);
	size_t length;

	memset(text, 'a', size - 1);
	text[size - 1] = '\0';
#if defined BY_INDEX
	text[any_between(0, size - 1)] = 'b';
#elif defined BY_LOOP
	for (int i = 0; i < size; i++)
		text[i] |= 0x20;
#elif defined BY_WIDE_STORE
	*(short *)(text + size - 2) = 0x6262;
#elif defined BY_MOVE
	memmove(text + 1, text, size - 1);
#else
	text[any_between(0, size - 2)] = 'b';
#endif
	length = strlen(text); /* expect(BY_INDEX): out-of-bounds */ /* expect(BY_LOOP): out-of-bounds */ /* expect(BY_WIDE_STORE): out-of-bounds */ /* expect(BY_MOVE): out-of-bounds */
	free(text);
	return length > 0;
}
