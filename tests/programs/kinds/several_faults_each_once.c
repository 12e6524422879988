/* The analysis goes on after a finding, and a fault that many paths reach is reported once. */
//@ options: --entry=main
#include "harness.h"

static void clear(int *cell)
{
	*cell = 0;
}

int main(void)
{
	int *cell = xmalloc(sizeof(*cell));

	for (int i = 0; i < 3; i++)
		if (any_int())
			clear(NULL); /* expect: null-deref */
	if (any_int())
		cell[1] = 0; /* expect: out-of-bounds */
	free(cell);
	if (any_int())
		free(cell); /* expect: double-free */
	return 0;
}
