/* A function without a result cannot tell its caller that it has not freed the message. */
//@ memory: safe
#include <stdlib.h>

struct message { int kind; };

int flatten(struct message *message);
void count(int kind);

void message_handle(struct message *message)
{
	int err = flatten(message);

	if (err < 0) {
#ifndef FAULTY
		free(message);
#endif
		return; /* expect(FAULTY): leak */
	}
	count(message->kind);
	free(message);
}
