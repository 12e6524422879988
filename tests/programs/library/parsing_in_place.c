/* The parsing calls give pointers into their string, and do not keep it. */
//@ status parses: proved
#include <stdlib.h>
#include <string.h>

long parses(const char *text)
{
	char *copy = strdup(text), *end;
	if (!copy)
		return 0;
	long value = strtol(copy, &end, 10);
	value = *end ? 0 : value;
	free(copy);
	return value;
}

int end_outlives_string(const char *text)
{
	char *copy = strdup(text), *end;
	if (!copy)
		return 0;
	strtoul(copy, &end, 10);
	free(copy);
	return *end; /* expect: use-after-free */
}

long passes_its_optional_end(const char *text, char **end)
{
	long value = strtol(text, end, 10);
	return end && **end ? 0 : value;
}

void frees_the_cursor(void)
{
	char *rest = strdup("a,b");
	char *first = strsep(&rest, ",");
	free(rest); /* expect: invalid-free */
	free(first);
}

void token_outlives_string(const char *text)
{
	char *copy = strdup(text), *state;
	char *token = copy ? strtok_r(copy, " ", &state) : NULL;
	free(copy);
	if (token)
		*token = 0; /* expect: use-after-free */
}

void splits_and_forgets(const char *text)
{
	char *copy = strdup(text);
	if (!copy)
		return;
	strtok(copy, " ");
} /* expect: leak */
