/* Once `c` is known, two bounds on `a - b` meet, and the stronger must stay. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

int main(void)
{
	int a = any_int(), b = any_int(), c = any_int();

	if (c < 0 || c > 5 || (long)a + b == 7)
		return 0;
	if ((long)a - b < 10L - 3 * c || (long)a - b < c)
		return 0;
	if (c == 0 && (long)a - b < 10)
		*(volatile int *)0 = 0;
	return 0;
}
