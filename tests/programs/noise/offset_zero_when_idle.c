/* got is zero whenever want is, so a new buffer is filled from its start. */
//@ memory: unknown
#include <stdlib.h>
#include <sys/socket.h>
struct rx { char *data; unsigned want, got; };

void rx_step(struct rx *r, int fd)
{
	long n;

	if (!r->want) {
		unsigned size;

		if (recv(fd, &size, sizeof size, 0) != sizeof size || !size || size > 9999)
			return;
		if (!(r->data = malloc(size)))
			return;
		r->want = size;
	}
	n = recv(fd, r->data + r->got, r->want - r->got, 0);
	if (n > 0 && (r->got += n) == r->want) {
		free(r->data);
		r->want = r->got = 0;
	}
}
