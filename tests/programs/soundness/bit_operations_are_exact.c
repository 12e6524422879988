/* Each test looks as if it could pass, unless its operations are taken exactly. */
//@ options: --entry=main
//@ memory: unknown
#include <string.h>
#include "harness.h"

static void never(int condition)
{
	if (condition)
		*(volatile int *)NULL = 0;
}

int main(void)
{
	static const unsigned char squares[] = { 0, 1, 4, 9 };
	unsigned x = any_uint(), y = any_uint(), copy;
	unsigned char bytes[4];

	never((x ^ y) == 0 && x != y);
	never(((x | 1) & 1) == 0);
	never((x & 3) == 3 && (x & 1) == 0);
	never(squares[x & 3] == 5);
	never(x != 0 && __builtin_popcount(x) == 0);
	never(__builtin_bswap32(__builtin_bswap32(x)) != x);
	memcpy(bytes, &x, sizeof(x));
	never(x == 0 && bytes[1] != 0);
	bytes[0] ^= 0;
	memcpy(&copy, bytes, sizeof(x));
	never(copy != x);
	return 0;
}
