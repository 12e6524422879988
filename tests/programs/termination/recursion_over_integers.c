//@ options: --entry=main
//@ memory: safe
//@ termination: terminates
//@(NO_PROGRESS) memory: safe
//@(NO_PROGRESS) termination: diverges
#include "harness.h"

static int is_even(int n);

static int is_odd(int n)
{
#ifdef NO_PROGRESS
	return n > 0 && is_even(n + 1); /* allow(NO_PROGRESS): non-termination */
#else
	return n > 0 && is_even(n - 1);
#endif
}

static int is_even(int n) /* allow(NO_PROGRESS): non-termination */
{
	return n <= 0 || is_odd(n - 1); /* allow(NO_PROGRESS): non-termination */
}

int main(void)
{
	return is_even(any_int());
}
