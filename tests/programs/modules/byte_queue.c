/* A ring of bytes that is copied in two pieces. */
//@ memory: unknown
#include <string.h>

#define SIZE 16u

static unsigned char ring[SIZE];
static unsigned head, tail;

int queue_write(const unsigned char *data, unsigned length)
{
	unsigned at = head % SIZE, first = length < SIZE - at ? length : SIZE - at;

	if (length > SIZE - (head - tail))
		return -1;
#ifdef ONE_PIECE
	first = length;
#endif
	memcpy(ring + at, data, first); /* expect(ONE_PIECE): out-of-bounds */
	memcpy(ring, data + first, length - first);
	head += length;
	return 0;
}

int queue_read_byte(void)
{
	return head == tail ? -1 : ring[tail++ % SIZE];
}
