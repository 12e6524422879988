//@ options: --entry=main
//@ memory: safe
//@(SIGNED_CHAR) finding: -
#include "harness.h"

static int counts[256];

int main(void)
{
	signed char letter = any_char();
	int hash = any_int();
	unsigned length = any_between(0, 256);

#ifdef SIGNED_CHAR
	counts[letter]++; /* expect(SIGNED_CHAR): out-of-bounds */
#else
	counts[(unsigned char)letter]++;
#endif
#ifdef REMAINDER
	counts[hash % 256]++; /* expect(REMAINDER): out-of-bounds */
#else
	counts[(unsigned)hash % 256]++;
#endif
#ifndef EMPTY
	if (length > 0)
#endif
		counts[length - 1]++; /* expect(EMPTY): out-of-bounds */
	return 0;
}
