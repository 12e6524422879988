/* The type of an open file does not change, so the second lookup agrees with the first. */
//@ memory: unknown
#include <string.h>
#include <sys/stat.h>
static const char *kind_of(int fd)
{
	struct stat st;
	if (fstat(fd, &st) == 0 && S_ISBLK(st.st_mode))
		return "block";
	return NULL;
}
int copy_kind(int fd, char out[16])
{
	if (!kind_of(fd))
		return -1;
	strcpy(out, kind_of(fd));
	return 0;
}
