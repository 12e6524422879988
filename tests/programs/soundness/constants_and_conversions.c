/* Each variant's fault hangs on one rule of machine arithmetic. */
//@ options: --entry=main
//@ memory: safe
#include <limits.h>
#include "harness.h"

static void fail_if(int condition)
{
	if (condition)
		*(volatile int *)NULL = 0; /* expect(MIXED_SIGNS): null-deref */ /* expect(NEGATION): null-deref */ /* expect(SHIFT): null-deref */ /* expect(DIVISION): null-deref */ /* expect(SUM): null-deref */ /* expect(NARROWING): null-deref */ /* expect(MASK): null-deref */
}

int main(void)
{
	int s = any_int();
	unsigned u = any_uint();

	fail_if((u & 7) > 7 || u % 10 > 9 || u >> 28 > 15 || s / 2 > INT_MAX / 2 || (unsigned char)s > 255);
#if defined MIXED_SIGNS
	fail_if(s < 0 && s > u);
#elif defined NEGATION
	fail_if(u != 0 && -u == u);
#elif defined SHIFT
	fail_if(u > 0 && u << 4 == 0);
#elif defined DIVISION
	fail_if(s < 0 && s / 4 == 0);
#elif defined SUM
	fail_if(u + 10 < u);
#elif defined NARROWING
	fail_if(s > 0 && (short)s < 0);
#elif defined MASK
	fail_if(s < 0 && (s & 0xff) == 200);
#endif
	return 0;
}
