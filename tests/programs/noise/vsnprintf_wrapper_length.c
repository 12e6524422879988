/* Each number takes at most two characters, so 32 bytes are plenty. */
//@ memory: unknown
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static int format(char *to, size_t size, const char *how, ...)
{
	va_list ap;
	int n;

	if (!size)
		return 0;
	va_start(ap, how);
	n = vsnprintf(to, size, how, ap);
	va_end(ap);
	return n;
}

void print_pair(unsigned char a, unsigned char b)
{
	char text[32], *p = text;

	format(p, sizeof(text), "%x", a);
	p += strlen(p);
	*p++ = ':';
	format(p, sizeof(text) - (p - text), "%x", b);
	p += strlen(p);
	*p = '\0';
	puts(text);
}
