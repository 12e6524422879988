/* A queue whose setup reported failure is never written to. */
//@ memory: unknown
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
struct queue { char *bytes; size_t size; };

int queue_create(struct queue *q, int fd, size_t size)
{
	q->size = size;
	q->bytes = mmap(NULL, size, PROT_WRITE, MAP_SHARED, fd, 0);
	if (q->bytes == MAP_FAILED)
		return -1;
	if (ftruncate(fd, size) < 0) {
		munmap(q->bytes, size);
		return -1;
	}
	return 0;
}

void queue_write(struct queue *q, const char *from, size_t n)
{
	if (n <= q->size)
		memcpy(q->bytes, from, n);
}
