//@ options: --entry=main
//@ memory: safe
#include "harness.h"

static int *remembered;

static void remember_argument(int value)
{
	remembered = &value;
}

int main(void)
{
	int outer = 1, *previous = &outer;

	remembered = &outer;
#if defined BLOCK
	{
		int inner = 2;

		remembered = &inner;
	}
#elif defined ARGUMENT
	remember_argument(2);
#elif defined LITERAL
	if (any_int()) {
		remembered = &(int){ 2 };
	}
#endif
	for (int i = 0; i < 2; i++) {
		int round = *previous; /* expect(ITERATION): use-after-scope */

#ifdef ITERATION
		previous = &round;
#endif
		outer += round;
	}
	return *remembered; /* expect(BLOCK): use-after-scope */ /* expect(ARGUMENT): use-after-scope */ /* expect(LITERAL): use-after-scope */
}
