/* A buffer that starts on the stack and moves to the heap when the input is long. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

unsigned checksum_padded(const unsigned char *data, size_t length)
{
	unsigned char small[32], *work = small;
	unsigned sum = 0;

	if (length > 65536)
		return 0;
#ifdef FITS_EXACTLY
	if (length > sizeof(small)) {
#else
	if (length >= sizeof(small)) {
#endif
		work = malloc(length + 1);
		if (!work)
			return 0;
	}
	memcpy(work, data, length);
	work[length] = 0x80; /* expect(FITS_EXACTLY): out-of-bounds */
	for (size_t i = 0; i <= length; i++)
		sum += work[i];
#ifndef ALWAYS_FREES
	if (work != small)
#endif
		free(work); /* expect(ALWAYS_FREES): invalid-free */
	return sum;
}

int label_width(int id, const char *given)
{
	const char *label = given;
#ifndef INNER_BLOCK
	char made[2];
#endif

	if (!label) {
#ifdef INNER_BLOCK
		char made[2];
#endif
		made[0] = 'a' + (id & 15);
		made[1] = '\0';
		label = made;
	}
	return strlen(label); /* expect(INNER_BLOCK): use-after-scope */
}
