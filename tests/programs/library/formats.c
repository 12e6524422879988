/* A format says which arguments are read, and how long the output can be. */
//@ status fits: proved
#include <stdio.h>
#include <stdlib.h>

void fits(int number)
{
	char text[16], unterminated[2] = { 'o', 'k' };
	sprintf(text, "%d%%", number);
	printf("%s %.*s\n", text, 2, unterminated);
	printf("%2$s %1$d\n", number, text);
}

void overflows(void)
{
	char text[4];
	sprintf(text, "%s%c", "abc", 'd'); /* expect: out-of-bounds */
}

void claims_more_room(int number)
{
	char text[4];
	snprintf(text, 8, "%d", number); /* expect: out-of-bounds */
}

void prints_freed(char *name)
{
	free(name);
	printf("%p\n", (void *)name);
	printf("%*d %.3s\n", 4, 1, name); /* expect: use-after-free */
}
