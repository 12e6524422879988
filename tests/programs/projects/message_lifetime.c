/* The constructor and the destructor are in another file. The text is terminated by the `memcpy` that copies it. */
//@ options: message.c
//@ memory: safe
#include <string.h>
#include "message.h"

size_t measure(const char *text)
{
	struct message *m = message_new(text);
	size_t length;

#ifndef UNCHECKED
	if (!m)
		return 0;
#endif
	length = strlen(m->text); /* expect(UNCHECKED): null-deref */
#ifndef NEVER_FREES
	message_free(m);
#endif
#ifdef READS_LATE
	length = strlen(m->text); /* expect(READS_LATE): use-after-free */
#endif
	return length; /* expect(NEVER_FREES): leak */
}
