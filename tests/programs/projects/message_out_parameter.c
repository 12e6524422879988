/* The result of a function in another file tells whether it has stored a new block. */
//@ options: message.c
//@ memory: safe
#include "message.h"

int initial(const char *line)
{
	struct message *m = 0;
	int letter;

	if (message_parse(line, &m))
		return -1;
	letter = m->text[0];
#ifndef NEVER_FREES
	message_free(m);
#endif
#ifdef READS_LATE
	letter = m->text[0]; /* expect(READS_LATE): use-after-free */
#endif
	return letter; /* expect(NEVER_FREES): leak */
}
