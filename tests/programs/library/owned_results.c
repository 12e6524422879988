/* What the library allocates goes back to the function that belongs to it. */
//@ status connects: proved
//@ status matches: proved
//@ status maps: proved
//@ status converts: proved
#include <dirent.h>
#include <glob.h>
#include <iconv.h>
#include <ifaddrs.h>
#include <netdb.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

int connects(int socket, const char *host)
{
	struct addrinfo *found, *each;
	if (getaddrinfo(host, "80", NULL, &found))
		return -1;
	for (each = found; each; each = each->ai_next)
		if (connect(socket, each->ai_addr, each->ai_addrlen) == 0)
			break;
	freeaddrinfo(found);
	return 0;
}

int keeps_the_second(const char *host)
{
	struct addrinfo *found;
	if (getaddrinfo(host, "80", NULL, &found))
		return -1;
	struct addrinfo *second = found->ai_next;
	freeaddrinfo(found);
	return second ? second->ai_family : 0; /* expect: use-after-free */
}

void frees_the_head(void)
{
	struct ifaddrs *interfaces;
	if (getifaddrs(&interfaces) == 0)
		free(interfaces); /* expect: invalid-free */
}

int matches(const char *pattern, const char *text)
{
	regex_t compiled;
	if (regcomp(&compiled, pattern, 0))
		return -1;
	int result = regexec(&compiled, text, 0, NULL, 0);
	regfree(&compiled);
	return result;
}

int forgets_the_pattern(const char *pattern)
{
	regex_t compiled;
	return regcomp(&compiled, pattern, 0); /* expect: leak */
}

void keeps_a_path(const char *pattern)
{
	glob_t paths;
	if (glob(pattern, 0, NULL, &paths))
		return;
	char *first = paths.gl_pathv[0];
	globfree(&paths);
	puts(first); /* expect: use-after-free */
}

void frees_all_entries(const char *path)
{
	struct dirent **entries;
	int count = scandir(path, &entries, NULL, alphasort);
	if (count < 0)
		return;
	while (count--)
		free(entries[count]);
	free(entries);
}

int maps(int file)
{
	char *page = mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, file, 0);
	if (page == MAP_FAILED)
		return -1;
	int first = page[0];
	munmap(page, 4096);
	return first;
}

int tests_a_mapping_for_null(int file)
{
	char *page = mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, file, 0);
	if (!page)
		return -1;
	int first = page[0]; /* expect: invalid-deref */
	munmap(page, 4096);
	return first;
}

int converts(const char *from)
{
	iconv_t converter = iconv_open("UTF-8", from);
	return converter == (iconv_t)-1 ? -1 : iconv_close(converter);
}

char *formats_in_memory(int number)
{
	char *text;
	size_t len;
	FILE *stream = open_memstream(&text, &len);
	if (!stream)
		return NULL;
	fprintf(stream, "%d", number);
	fclose(stream);
	return text;
}

void frees_the_buffer_first(const char *path)
{
	char *buffer = malloc(BUFSIZ);
	FILE *file = buffer ? fopen(path, "w") : NULL;
	if (file)
		setvbuf(file, buffer, _IOFBF, BUFSIZ);
	free(buffer);
	if (file)
		fclose(file); /* expect: use-after-free */
}
