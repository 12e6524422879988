/* `die` is not marked noreturn, as in much old code. */
//@ memory: unknown
#include <stdlib.h>

void die(const char *why);

int *counter_new(void)
{
	int *counter = malloc(sizeof(*counter));

	if (!counter)
		die("out of memory");
	*counter = 0;
	return counter;
}

int read_checked(const int *value)
{
	if (!value)
		die("no value");
	return *value;
}

void finish(char *text, int failed)
{
	if (failed) {
		free(text);
		die("failed");
	}
	free(text);
}
