/* The padded length is the same number both times, so the copy needs the room of the header too. */
//@ memory: unknown
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct record { uint32_t length; };
struct copy { void *next, *previous; char bytes[]; };

static unsigned padded(const struct record *record)
{
	return ((__builtin_bswap32(record->length) & 0xffff) + 3) & ~3u;
}

struct copy *duplicate(const struct record *record)
{
#ifdef FAULTY
	struct copy *copy = calloc(1, sizeof *record + padded(record));
#else
	struct copy *copy = calloc(1, sizeof *copy + padded(record));
#endif

	if (copy)
		memcpy(copy->bytes, record, padded(record)); /* expect(FAULTY): out-of-bounds */
	return copy;
}
