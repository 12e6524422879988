/* With no `else`, nothing shows that a ring can have a third mode. */
//@ memory: unknown
#include <stdlib.h>

struct ring { int mode; char *plain, *split; };

int refill(struct ring *ring)
{
	char *buffer = malloc(64);

	if (!buffer)
		return -1;
	if (ring->mode == 1)
		ring->plain = buffer;
	else if (ring->mode == 2)
		ring->split = buffer;
#ifdef REJECTED
	else
		return -1; /* expect(REJECTED): leak */
#endif
	return 0;
}
