/* What is allocated under a condition is released under the same one. */
//@ memory: safe
//@ status by_flag: proved
//@ status by_bit: proved
//@ status by_size: proved
//@ status by_field: proved
#include <stdlib.h>

struct settings {
	int verbose;
};

int by_flag(int wanted)
{
	char *buffer;

	if (wanted && !(buffer = malloc(8)))
		return -1;
	if (wanted)
		buffer[0] = 1;
	if (wanted)
		free(buffer);
	return 0;
}

int by_bit(unsigned flags)
{
	char *buffer = NULL;

	if (flags & 4) {
		buffer = malloc(8);
		if (!buffer)
			return -1;
	}
#ifdef OTHER_BIT
	if (flags & 2)
#else
	if (flags & 4)
#endif
		free(buffer);
	return 0; /* expect(OTHER_BIT): leak */
}

int by_size(size_t size)
{
	char small[16], *buffer = size > sizeof(small) ? malloc(size) : small;

	if (!buffer)
		return -1;
	buffer[0] = 0;
	if (size > sizeof(small))
		free(buffer);
	return 0;
}

void by_field(const struct settings *settings)
{
	char *log = NULL;

	if (settings->verbose > 1)
		log = malloc(8);
	if (settings->verbose >= 2)
		free(log);
}
