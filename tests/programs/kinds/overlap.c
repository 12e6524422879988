//@ options: --entry=main
//@ memory: safe
#include <string.h>
#include "harness.h"

struct pair {
	long first, second;
};

int main(void)
{
	char text[16] = "abcdefg";
	long words[3] = { 0 };
	struct pair *pair = (struct pair *)words, *same = pair;

	memcpy(text + 8, text, 8);
	memmove(text + 1, text, 7);
	*pair = *same;
#if defined MEMCPY
	memcpy(text + any_between(3, 4), text, 4); /* expect(MEMCPY): overlap */
#elif defined STRCPY
	strcpy(text, text + 1); /* expect(STRCPY): overlap */
#elif defined ASSIGNMENT
	*(struct pair *)(words + 1) = *pair; /* expect(ASSIGNMENT): overlap */
#endif
	return 0;
}
