/* With glibc, realloc(p, 0) frees p and returns NULL, so nothing is lost. */
//@ memory: unknown
#include <stdlib.h>

struct bytes {
	char *data;
	size_t size;
};

int bytes_resize(struct bytes *b, size_t size)
{
	char *data = realloc(b->data, size);

	if (!data && size)
		return -1;
	b->data = data;
	b->size = size;
	return 0;
}
