/* A recursive function in another file frees the whole chain. */
//@ options: message.c
//@ memory: safe
#include "message.h"

int greet(void)
{
	struct message *first = message_new("hello"), *second;

	if (!first)
		return -1;
	first->next = second = message_new("world");
#ifdef FREES_ONLY_FIRST
	message_free(first);
#else
	message_free_all(first);
#endif
#ifdef READS_LATE
	if (second)
		return second->text[0]; /* expect(READS_LATE): use-after-free */
#endif
	return 0; /* expect(FREES_ONLY_FIRST): leak */
}
