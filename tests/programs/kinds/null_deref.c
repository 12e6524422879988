//@ options: --entry=main
//@ memory: safe
//@(EMPTY) finding: NULL
#include "harness.h"

struct node {
	struct node *next;
	int value;
};

static void ignore(void)
{
}

int main(void)
{
	struct node only = { NULL, 1 }, *list = any_int() ? &only : NULL;
	void (*hook)(void) = any_int() ? ignore : NULL;

#ifndef NO_HOOK
	if (hook)
#endif
		hook(); /* expect(NO_HOOK): null-deref */
#ifndef EMPTY
	if (!list)
		return 0;
#endif
	return list->value; /* expect(EMPTY): null-deref */
}
