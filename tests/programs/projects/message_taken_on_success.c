/* A function in another file keeps its argument only if it succeeds. */
//@ options: message.c
//@ memory: safe
#include "message.h"

int post(struct queue *q, const char *text)
{
	struct message *m = message_new(text);

	if (!m)
		return -1;
	if (queue_add(q, m)) {
#ifndef FORGETS_ON_FAILURE
		message_free(m);
#endif
		return -1; /* expect(FORGETS_ON_FAILURE): leak */
	}
#ifdef FREES_ON_SUCCESS
	message_free(m); /* allow(FREES_ON_SUCCESS): list-corruption */
	return q->first->text[0]; /* expect(FREES_ON_SUCCESS): use-after-free */
#endif
	return 0;
}
