/* One function takes any status but 0 for a failure, and the other only a negative one. Both mean the same. */
//@ memory: unknown
#include <stddef.h>

struct block { int kind; };
int read_block(int number, struct block **block);

static int read_checked(int number, struct block **out)
{
	struct block *block = NULL;
	int status = read_block(number, &block);

	if (!status)
		*out = block;
	return status;
}

int kind_of(int number)
{
	struct block *block = NULL;
	int status = read_checked(number, &block);

#ifndef IGNORES_FAILURE
	if (status < 0)
		return status;
#endif
	return block->kind; /* expect(IGNORES_FAILURE): null-deref */
}
