/* Another argument of the failed call is gone by the time that the block is lost. */
#include <stdlib.h>

int store(char *key, int *value);

int remember(void)
{
	int *value = malloc(sizeof *value);
	char *key = calloc(1, 8);
	int err;

	if (!value || !key)
		abort();
	*value = 1;
	err = store(key, value);
	free(key);
	key = NULL;
	if (err < 0)
		return err; /* expect: leak */
	return 0;
}
