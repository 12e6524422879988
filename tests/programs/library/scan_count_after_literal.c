/* The scan stops at a missing comma with a result of 1, and has not stored the count. */
//@ memory: safe
//@(FAULTY) memory: safe
#include <stdio.h>

int header_length(const char *text)
{
	unsigned checksum;
#ifdef FAULTY
	int length;
#else
	int length = 0;
#endif

	if (sscanf(text, "%x,%n", &checksum, &length) != 1 || length != 5) /* expect(FAULTY): uninit */
		return -1;
	return length;
}
