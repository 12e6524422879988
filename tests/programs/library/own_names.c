/* A project's own 'send' may keep its argument, and its own 'err' returns. */
#include "own_names.h"
#include <stdlib.h>

void hands_over(void) { send(0, malloc(8), 100); }

void goes_on(char *text)
{
	err(1, "closing");
	free(text);
	free(text); /* expect: double-free */
}
