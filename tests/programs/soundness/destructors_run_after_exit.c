//@ options: --entry=main
//@ memory: safe
#include <stdlib.h>

static char *buffer;

__attribute__((constructor(102))) static void fill(void)
{
	if (buffer)
		buffer[0] = 1;
}

__attribute__((constructor(101))) static void allocate(void)
{
	buffer = malloc(1);
}

__attribute__((destructor)) static void release(void)
{
	free(buffer); /* expect(KEEPS_POINTER): double-free */
}

int main(int argc, char **argv)
{
	if (buffer && buffer[0] != 1)
		return argv[argc][0];
	if (argc > 1) {
		free(buffer);
#ifndef KEEPS_POINTER
		buffer = NULL;
#endif
		exit(1);
	}
	return 0;
}
