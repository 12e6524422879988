/* Calls on known strings have exact results. */
//@ options: --entry=main
//@ memory: safe
#include <arpa/inet.h>
#include <ctype.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define CHECK(condition) ((condition) ? 0 : *(volatile int *)0)

int main(void)
{
	char words[] = " a bc", path[] = "/usr/lib/", *end;
	CHECK(atoi(" -12x") == -12 && strtol("0x1fz", &end, 0) == 31 && *end == 'z');
	CHECK(toupper('a') == 'A' && tolower('1') == '1' && ntohs(htons(80)) == 80);
	CHECK(strcasecmp("abc", "ABC") == 0 && strncmp("abc", "abd", 2) == 0 && strcmp("a", "b") < 0);
	CHECK(strspn("  a", " ") == 2 && strcspn("ab,", ",") == 2 && memcmp("ab", "ac", 2) < 0);
	CHECK(strstr(words, "") == words && strrchr(words, ' ') == words + 2 && !strchr(words, 'x'));
	CHECK(strtok(words, " ") == words + 1 && strtok_r(words + 3, " ", &end) == words + 3 && !strtok_r(NULL, " ", &end));
	CHECK(basename(path) == path + 5 && strlen(dirname(path)) == 4);
#ifdef SPLIT
	strtok("a b", " "); /* expect(SPLIT): invalid-deref */
#endif
#ifdef TEMPLATE
	mkstemp("aXXXXXX"); /* expect(TEMPLATE): invalid-deref */
#endif
#ifdef EXHAUSTED
	return *strtok(NULL, " ") + *strtok(NULL, " "); /* expect(EXHAUSTED): null-deref */
#endif
	return 0;
}
