/* A failed realloc keeps the old block and the retry passes it again, so nothing is lost. */
//@ memory: unknown
//@ options: retry_realloc_until_success_library.c
#include <string.h>
void *insist(void *old, size_t n);
int next_size(void);

static void grow(char **text, size_t used, size_t wanted)
{
	int have = used / 32 + 1, need = wanted / 32 + 1;

	if (!*text || need > have)
		*text = insist(*text, need * 32);
}

static void pad(char **text, size_t used, size_t n)
{
	grow(text, used, used + n + 1);
	memset(*text + used, 0, n + 1);
}

char *collect(void)
{
	char *text = NULL;
	size_t used = 0;
	int n;

	while ((n = next_size()) != -1) {
		pad(&text, used, n);
		used += n;
	}
	return text;
}
