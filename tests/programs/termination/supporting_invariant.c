/* The loop ends only because the step is positive. */
//@ options: --entry=main
//@ memory: safe
//@ termination: terminates
//@(ZERO_STEP) memory: safe
//@(ZERO_STEP) termination: diverges
#include "harness.h"

int main(void)
{
	int left = any_int(), step = any_int();

#ifdef ZERO_STEP
	if (step < 0)
#else
	if (step <= 0)
#endif
		return 1;
	while (left > 0) /* expect(ZERO_STEP): non-termination */
		left -= step;
	return 0;
}
