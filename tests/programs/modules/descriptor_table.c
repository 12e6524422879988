/* A static array of owned pointers. */
//@ memory: safe
#include <stdlib.h>

#define FILES 4

struct file {
	long offset;
};

static struct file *files[FILES];

int file_open(void)
{
	for (int fd = 0; fd < FILES; fd++) {
		if (files[fd])
			continue;
		files[fd] = calloc(1, sizeof(struct file));
		return files[fd] ? fd : -1;
	}
	return -1;
}

int file_seek(int fd, long offset)
{
	if (fd < 0 || fd >= FILES || !files[fd])
		return -1;
	files[fd]->offset = offset; /* expect(KEEPS_SLOT): use-after-free */
	return 0;
}

int file_close(int fd)
{
	if (fd < 0 || fd >= FILES || !files[fd])
		return -1;
#ifndef ONLY_CLEARS
	free(files[fd]); /* allow(KEEPS_SLOT): double-free */
#endif
#ifndef KEEPS_SLOT
	files[fd] = NULL; /* expect(ONLY_CLEARS): leak */
#endif
	return 0;
}
