//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct command {
	const char *name;
	const struct command *next;
};

static const struct command commands[] = { { "get", &commands[2] }, [2] = { "put", commands + 1 } };

static int next_ticket(void)
{
	static int ticket = 4;

	return ticket++;
}

int main(void)
{
	int named = 0;

	for (const struct command *c = commands; c; c = c->next)
#ifndef NAMELESS
		if (c->name)
#endif
			named += c->name[2] == 't'; /* expect(NAMELESS): null-deref */
	assert(named == 2);
	assert(next_ticket() == 4 && next_ticket() == 5);
	return 0;
}
