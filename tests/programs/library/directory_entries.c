/* An entry lies in its stream. */
//@ memory: safe
#include <dirent.h>

int initial_of_first(const char *path)
{
	DIR *directory = opendir(path);
	struct dirent *entry;
	int initial;

	if (!directory)
		return -1;
	entry = readdir(directory);
	initial = entry ? entry->d_name[0] : 0;
	closedir(directory);
#ifdef READS_LATE
	initial = entry ? entry->d_name[0] : 0; /* expect(READS_LATE): use-after-free */
#endif
	return initial;
}

int count(const char *path)
{
	DIR *directory = opendir(path);
	int is_empty = 1;

	if (!directory)
		return -1;
	while (readdir(directory))
		is_empty = 0;
	closedir(directory);
	return is_empty;
}
