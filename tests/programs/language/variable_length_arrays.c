//@ options: --entry=main
//@ memory: safe
#include "harness.h"

int main(void)
{
	int count = any_between(1, 1000), outer = 0, *last = &outer;

	while (any_int()) {
		int values[count];

		values[0] = values[count - 1] = 1;
		assert(sizeof(values) == count * sizeof(int));
#if defined PAST_END
		values[count] = 1; /* expect(PAST_END): out-of-bounds */
#elif defined ESCAPES
		last = values;
#endif
	}
	return *last; /* expect(ESCAPES): use-after-scope */
}
