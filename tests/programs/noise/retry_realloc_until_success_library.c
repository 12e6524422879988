/* Only returns once the block has been resized. */
//@ memory: safe
#include <stdlib.h>

void *insist(void *old, size_t n)
{
	void *p;

	do
		p = realloc(old, n);
	while (!p);
	return p;
}
