/* The global is no list head, and nothing reads it once main has returned. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

struct ring { struct ring *prev, *next; };
struct config { char *text; struct ring idle; struct config *older; };
volatile struct config *active;

int main(void)
{
	struct config first;

	memset(&first, 0, sizeof first);
	active = &first;
	first.text = malloc(8);
	if (!first.text)
		return 1;
	free(first.text);
	return 0;
}
