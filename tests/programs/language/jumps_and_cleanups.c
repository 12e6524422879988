/* Computed `goto`, `switch` fall-through and statement expressions, with a cleanup on each way out. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

static void release(char **block)
{
	free(*block); /* expect(FREES_TOO): double-free */
}

int main(void)
{
	static void *const ways[] = { &&keep, &&drop };
	char *outer = ({ char *made = xmalloc(1); made; });

	while (any_int()) {
		__attribute__((cleanup(release))) char *inner = xmalloc(1);

		switch (any_int()) {
		case 1 ... 3:
			continue;
		case 4:
			free(inner);
#ifndef FREES_TOO
			inner = NULL;
#endif
			__attribute__((fallthrough));
		case 5:
			goto out;
		}
	}
out:
	goto *ways[any_between(0, 1)];
keep:
	*outer = 0;
drop:
	free(outer);
	return 0;
}
