/* Sending the request does not change its kind, so the reply to a PING allocates nothing. */
//@ memory: safe
//@ options: request_kind_survives_send_library.c
#include <stdlib.h>
enum { PING, OPEN };
struct exchange { int kind; void *reply; };
int transmit(int fd, void *bytes, size_t n);

int perform(int fd, struct exchange *x)
{
	if (transmit(fd, &x->kind, sizeof x->kind) < 0)
		return -1;
	if (x->kind == OPEN)
		x->reply = malloc(8);
	return 0;
}

int ping(int fd)
{
	struct exchange x = { PING, NULL };

	return perform(fd, &x);
}
