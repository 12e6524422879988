/* Two exits lose the same block, and each needs its own fix. */
//@ memory: safe
#include <stdlib.h>

#ifdef FORGETS
#define release(block) ((void)0)
#else
#define release(block) free(block)
#endif

int check(int width, int height)
{
	char *row = malloc(16);

	if (!row)
		return -1;
	if (width < 0) {
		release(row);
		return -2; /* expect(FORGETS): leak */
	}
	if (height < 0) {
		release(row);
		return -3; /* expect(FORGETS): leak */
	}
	free(row);
	return 0;
}
