/* What a call reaches through a list of arguments or another pointer is checked too. */
//@ status scans_a_word: proved
//@ status runs_with_an_environment: proved
//@ status hands_over_a_result: proved
//@ status resolves: proved
#include <netdb.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <wchar.h>

static int scan(const char *text, const char *format, ...)
{
	va_list targets;
	va_start(targets, format);
	int count = vsscanf(text, format, targets);
	va_end(targets);
	return count;
}

static int scan_file(FILE *file, const char *format, ...)
{
	va_list targets;
	va_start(targets, format);
	int count = vfscanf(file, format, targets); /* expect: out-of-bounds */
	va_end(targets);
	return count;
}

int scans_a_word(void)
{
	char word[4];
	int table[2] = { 0 }, index;
	return scan("abc 1", "%3s %d", word, &index) == 2 ? table[index] : table[2];
}

int scans_too_much(FILE *file)
{
	char word[4];
	return scan_file(file, "%4s", word);
}

void runs_with_an_environment(void)
{
	char *environment[] = { "A=1", NULL };
	execle("/bin/true", "true", (char *)NULL, environment);
}

void forgets_the_last_null(void)
{
	char *environment[] = { "A=1" };
	execle("/bin/true", "true", (char *)NULL, environment); /* expect: out-of-bounds */
}

void *hands_over_a_result(void *unused)
{
	pthread_exit(malloc(4));
}

int resolves(const char *name)
{
	char buffer[512];
	struct hostent entry, *host;
	int error;
	return gethostbyname_r(name, &entry, buffer, sizeof(buffer), &host, &error) || !host ? -1 : puts(host->h_name);
}

void counts_bytes_as_characters(const char *text)
{
	wchar_t wide[4];
	mbsrtowcs(wide, &text, sizeof(wide), NULL); /* expect: out-of-bounds */
}
