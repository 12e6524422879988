/* Signed overflow is assumed absent, unless `-fwrapv` defines it. */
//@ options: --entry=main
//@ memory: safe
//@ termination: terminates
//@(WRAPV) cflags: -fwrapv
//@(WRAPV) memory: safe
//@(WRAPV) termination: unknown
#include "harness.h"

int main(void)
{
	int limit = any_int();

	for (int i = 0; i <= limit; i++) /* allow(WRAPV): non-termination */
		;
	return 0;
}
