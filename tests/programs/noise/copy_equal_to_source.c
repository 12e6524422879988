/* A fresh copy never equals its source, so the source does not have the copy's size. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>
int direct(const void *);
int push(const void *, size_t);
static int send_piece(const char *src, size_t n)
{
	char *p = (char *)src;
	int r;
	if (!direct(src)) {
		p = malloc(n);
		if (!p)
			return -1;
		memcpy(p, src, n);
	}
	r = push(p, n);
	if (p != src)
		free(p);
	return r;
}
int send_all(const char *image, size_t total)
{
	for (unsigned at = 0; at < total; at += 64)
		if (send_piece(image + at, 64) < 0)
			return -1;
	return 0;
}
