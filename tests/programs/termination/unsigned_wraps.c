/* Over mathematical integers, the narrow counter would reach its limit. */
//@ options: --entry=main
//@ memory: safe
//@ termination: terminates
//@(NARROW) memory: safe
//@(NARROW) termination: diverges
#include "harness.h"

int main(void)
{
	unsigned limit = any_uint();

#ifdef NARROW
	for (unsigned char i = 0; i < limit; i++) /* expect(NARROW): non-termination */
#else
	for (unsigned i = 0; i < limit; i++)
#endif
		;
	return 0;
}
