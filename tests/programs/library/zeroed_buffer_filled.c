/* The zeros end the string only if the copy leaves one of them. */
//@ memory: safe
#include <string.h>

size_t name_length(const char *bytes, size_t count)
{
	char name[32] = { 0 };

#ifdef FAULTY
	if (count > sizeof name)
#else
	if (count >= sizeof name)
#endif
		return 0;
	memcpy(name, bytes, count);
	return strlen(name); /* expect(FAULTY): out-of-bounds */
}
