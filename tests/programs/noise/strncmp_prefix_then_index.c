/* If the first strlen(dir) characters match, path is at least that long, so path[n] is inside it. */
//@ memory: safe
#include <string.h>

int holds_config(const char *dir)
{
	static const char path[] = "/srv/app/conf";
	size_t n = strlen(dir);

	return strncmp(dir, path, n) == 0 && path[n] == '/';
}
