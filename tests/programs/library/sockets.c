/* Sizes that are passed through pointers and structs are checked too. */
//@ status accepts: proved
//@ status gathers: proved
//@ status polls: proved
//@ status selects: proved
#include <netinet/in.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/uio.h>

int accepts(int listener)
{
	struct sockaddr_in peer;
	socklen_t len = sizeof(peer);
	return accept(listener, (struct sockaddr *)&peer, &len);
}

int claims_a_larger_address(int listener)
{
	struct sockaddr_in peer;
	socklen_t len = sizeof(struct sockaddr_in6);
	return accept(listener, (struct sockaddr *)&peer, &len); /* expect: out-of-bounds */
}

long gathers(int file, char *body, size_t len)
{
	char head[4] = "head";
	struct iovec parts[] = { { head, sizeof(head) }, { body, len } };
	return writev(file, parts, 2);
}

long receives_too_much(int socket)
{
	char data[8];
	struct iovec part = { data, 9 };
	struct msghdr message = { .msg_iov = &part, .msg_iovlen = 1 };
	return recvmsg(socket, &message, 0); /* expect: out-of-bounds */
}

int polls(int file)
{
	struct pollfd waited = { file, POLLIN };
	return poll(&waited, 1, -1) > 0 && waited.revents;
}

int polls_two(int file)
{
	struct pollfd waited = { file, POLLIN };
	return poll(&waited, 2, -1); /* expect: out-of-bounds */
}

int selects(int file, fd_set *readable)
{
	return select(file + 1, readable, NULL, NULL, NULL);
}
