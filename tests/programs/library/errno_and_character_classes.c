/* errno is positive after a failure, and a character's class is the same each time that it is asked for. */
//@ memory: unknown
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

static int finish(int *state, int descriptor)
{
	if (close(descriptor) == 0)
		return 0;
	free(state);
	return -errno;
}

void returns_errno(int descriptor)
{
	int *state = malloc(sizeof(*state));
	if (finish(state, descriptor) >= 0)
		free(state);
}

void asks_twice(unsigned char character)
{
	void *buffer = isspace(character) ? malloc(1) : NULL;
	if (isspace(character))
		free(buffer);
}

int stops_at_the_terminator(void)
{
	char digits[] = "12", *at = digits;
	while (isdigit((unsigned char)*at))
		at++;
	while ((isalpha)(*at))
		at++;
	return *at;
}

#ifdef CLEARED
void may_stay_zero(const char *text)
{
	void *buffer = malloc(1);
	errno = 0;
	strtol(text, NULL, 10);
	if (errno)
		free(buffer);
} /* expect(CLEARED): leak */
#endif
