/* sendmsg only reads the bytes that the vector points to. */
//@ memory: safe
#include <sys/socket.h>

int transmit(int fd, void *bytes, size_t n)
{
	struct iovec v = { bytes, n };
	struct msghdr m = { .msg_iov = &v, .msg_iovlen = 1 };

	return sendmsg(fd, &m, 0);
}
