/* Floating-point values are not modelled, so they neither prove nor confirm. */
//@ options: --entry=main
//@ memory: unknown
//@(TOO_FAR) memory: unknown
#include "harness.h"

int main(void)
{
	int cells[4];
	double half = any_between(0, 7) / 2.0;

	if (half < 0.0)
		*(volatile int *)NULL = 0;
#ifdef TOO_FAR
	half += 0.5;
#endif
	cells[(int)half] = 0; /* allow(TOO_FAR): out-of-bounds */
	return 0;
}
