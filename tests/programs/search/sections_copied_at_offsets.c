/* Slow, not a false warning: several copies at offsets that the caller chooses, into one block. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

struct header {
	unsigned size, a_at, a_len, b_at, b_len, c_at, c_len;
};

int submit(const void *image, int size);

static int pack(const struct header *h, const char *a, const char *b, const char *c)
{
	int size = h->size + h->a_len + h->b_len + h->c_len, result;
	char *image = malloc(size);

	if (!image)
		return -1;
	memcpy(image, h, sizeof(*h));
	memcpy(image + h->size + h->a_at, a, h->a_len);
	memcpy(image + h->size + h->b_at, b, h->b_len);
	if (c)
		memcpy(image + h->size + h->c_at, c, h->c_len);
	result = submit(image, size);
	free(image);
	return result;
}

int pack_two(const char *a, size_t a_len, const char *b, size_t b_len)
{
	struct header h = { .size = sizeof(h), .a_len = a_len, .b_at = a_len, .b_len = b_len };

	return pack(&h, a, b, NULL);
}
