/* The copy ends at the literal's terminator, long before its count does. */
//@ memory: unknown
#include <stdio.h>

static void complain(const char *name)
{
	char message[200];
	unsigned i = 0;

	while (i < sizeof message - 1 && name[i] != 0) {
		message[i] = name[i];
		i++;
	}
	message[i] = 0;
	puts(message);
}

void check(int gamma)
{
	if (gamma < 0)
		complain("gamma value");
}
