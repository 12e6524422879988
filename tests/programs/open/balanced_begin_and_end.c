/* Calls that come in pairs, on static state. */
//@ memory: unknown
#include <stdlib.h>

struct scope {
	struct scope *outer;
	int symbols;
};

static struct scope *current;
static char *scratch;
static int users;

void scope_enter(void)
{
	struct scope *s = calloc(1, sizeof(*s));

	if (!s)
		abort();
	s->outer = current;
	current = s;
}

void scope_declare(void)
{
	current->symbols++;
}

void scope_leave(void)
{
	struct scope *s = current;

	current = s->outer;
	free(s);
}

char *scratch_acquire(void)
{
	if (users++ == 0 && !(scratch = malloc(64)))
		abort();
	return scratch;
}

void scratch_release(void)
{
	if (--users == 0)
		free(scratch);
}
