/* The size grows with the length, but is short of the copy for every length. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

struct blob { unsigned length; };
struct entry { struct entry *next; const char *key; char data[]; };

struct entry *entry_new(const struct blob *blob)
{
	size_t length = blob->length & 0xffff;
#ifdef WRONG_POINTER
	struct entry *entry = calloc(1, sizeof(*blob) + length);
#else
	struct entry *entry = calloc(1, sizeof(*entry) + length);
#endif

	if (entry)
		memcpy(entry->data, blob, length); /* expect(WRONG_POINTER): out-of-bounds */
	return entry;
}
