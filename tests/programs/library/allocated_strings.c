/* Some calls allocate their result, or do so when they are given no buffer. */
//@ status in_buffers: proved
//@ status has_the_stated_room: proved
#define _GNU_SOURCE
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void in_buffers(const char *path)
{
	char buffer[PATH_MAX];
	if (realpath(path, buffer) && getcwd(buffer, sizeof(buffer)))
		puts(buffer);
	free(realpath(path, NULL));
}

void has_the_stated_room(void)
{
	char *directory = getcwd(NULL, 100);
	if (directory)
		directory[99] = 0;
	free(directory);
}

int resolves(const char *path) { return realpath(path, NULL) != NULL; } /* expect: leak */
void shows_directory(void) { getcwd(NULL, 0); } /* expect: leak */

void too_small(const char *path)
{
	char buffer[64];
	realpath(path, buffer); /* expect: out-of-bounds */
}

void logs(const char *format, va_list arguments)
{
	char *message;
	if (vasprintf(&message, format, arguments) < 0)
		return;
	puts(message);
} /* expect: leak */
