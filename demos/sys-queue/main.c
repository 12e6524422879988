#include <stdio.h>
#include <stdlib.h>

#include "cache.h"

/* Usage: cache [KEY]. Stores the squares of 1 to 4, forgets KEY, and looks up 2. */
int main(int argc, char **argv)
{
	for (int key = 1; key <= 4; key++)
		if (cache_put(key, key * key) != 0)
			return EXIT_FAILURE;
	if (argc > 1)
		cache_forget(atoi(argv[1]));
	printf("2 -> %d\n", cache_get(2));
	cache_clear();
	return EXIT_SUCCESS;
}
