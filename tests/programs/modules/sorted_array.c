/* Insertion and removal shift the tail of a static array. */
//@ memory: unknown
#include <string.h>

#define CAPACITY 4

static int keys[CAPACITY];
static size_t count;

int key_insert(int key)
{
	size_t at = 0;

	if (count == CAPACITY)
		return -1;
	while (at < count && keys[at] < key)
		at++;
#ifdef COPIES
	memcpy(&keys[at + 1], &keys[at], (count - at) * sizeof(int)); /* expect(COPIES): overlap */
#else
	memmove(&keys[at + 1], &keys[at], (count - at) * sizeof(int));
#endif
	keys[at] = key;
	count++;
	return 0;
}

int key_remove_at(size_t at)
{
	if (at >= count)
		return -1;
#ifdef SHIFTS_TOO_FAR
	for (size_t i = at; i < count; i++)
#else
	for (size_t i = at; i + 1 < count; i++)
#endif
		keys[i] = keys[i + 1]; /* expect(SHIFTS_TOO_FAR): out-of-bounds */
	count--;
	return 0;
}
