/* Nobody knows whether this ends, so neither answer may be given. */
//@ options: --entry=main
//@ memory: safe
//@ termination: unknown
#include "harness.h"

int main(void)
{
	long n = any_int();

	while (n > 1)
		n = n % 2 ? 3 * n + 1 : n / 2;
	return 0;
}
