//@ memory: safe
#include <stdlib.h>
#include <string.h>

#define HEADER_BYTES 4

struct reader {
	size_t fill;
	unsigned char buf[128];
};

struct reader *reader_new(void)
{
	return calloc(1, sizeof(struct reader));
}

size_t reader_feed(struct reader *r, const void *data, size_t len)
{
	size_t room = sizeof(r->buf) - r->fill;

	if (len > room)
		len = room;
	memcpy(r->buf + r->fill, data, len);
	r->fill += len;
	return len;
}

int reader_take_header(struct reader *r, unsigned *tag)
{
	if (r->fill < HEADER_BYTES)
		return -1;
	*tag = 0;
	for (int i = 0; i < HEADER_BYTES; i++)
		*tag = *tag << 8 | r->buf[i];
	r->fill -= HEADER_BYTES;
#ifdef BUG
	memcpy(r->buf, r->buf + HEADER_BYTES, r->fill); /* expect(BUG): overlap */
#else
	memmove(r->buf, r->buf + HEADER_BYTES, r->fill);
#endif
	return 0;
}

void reader_free(struct reader *r)
{
	free(r);
}
