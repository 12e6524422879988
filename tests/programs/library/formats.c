/* A format says which arguments are read, and how long the output can be. */
//@ status fits: proved
//@ status has_widths: proved
#include <libintl.h>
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

void has_widths(unsigned char byte, const char *name)
{
	char hex[3], short_name[5];
	sprintf(hex, "%02x", byte);
	sprintf(short_name, "%-4.4s", name);
}

void pads_too_much(void)
{
	char text[4];
	sprintf(text, "%4d", 1); /* expect: out-of-bounds */
}

void reads_past_an_excerpt(void)
{
	char unterminated[2] = { 'o', 'k' };
	printf("%.3s", unterminated); /* expect: out-of-bounds */
}

void prints_freed_by_number(char *name)
{
	free(name);
	printf("%2$s %1$d\n", 1, name); /* expect: use-after-free */
}

void prints_freed_translated(char *name)
{
	free(name);
	printf(gettext("%s\n"), name); /* expect: use-after-free */
}
