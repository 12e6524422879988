/* The cursor into a mapping only advances, so the mapping is never passed to free. */
//@ memory: unknown
#include <stdlib.h>
#include <sys/mman.h>
struct input { char *cursor; };
void consume(struct input *in);
void use(int fd)
{
	struct input in;
	char *data = mmap(NULL, 64, PROT_READ, MAP_SHARED, fd, 0);
	if (data == MAP_FAILED)
		return;
	in.cursor = data;
	consume(&in);
	if (!in.cursor)
		free(data);
	else
		munmap(data, 64);
}
