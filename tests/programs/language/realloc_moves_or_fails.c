/* Success moves the contents and frees the old block; failure keeps it. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

int main(void)
{
	char **old = realloc(NULL, sizeof(*old)), **grown;

	if (!old)
		return 1;
	old[0] = xmalloc(1);
	grown = realloc(old, 2 * sizeof(*old));
	if (!grown) {
		free(old[0]);
#ifndef FAILURE_LEAKS
		free(old);
#endif
		return 1; /* expect(FAILURE_LEAKS): leak */
	}
	grown[1] = NULL;
#ifdef USES_OLD
	*old[0] = 0; /* expect(USES_OLD): use-after-free */
#endif
#ifdef SHRINKS
	grown[1] = xmalloc(1);
	if (!(grown = realloc(grown, sizeof(*grown)))) /* expect(SHRINKS): leak */
		abort();
#endif
	free(grown[0]);
	free(grown);
	return 0;
}
