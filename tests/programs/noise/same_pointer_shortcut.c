/* The fetched string is on the heap, so it never has the address of the literal. */
//@ memory: unknown
#include <stdlib.h>
void fetch_text(char **out);
static int same_initial(const char *a, const char *b)
{
	if (a == b)
		return 1;
	return *a == *b;
}
int is_yes(void)
{
	char *text = NULL;
	int yes;
	fetch_text(&text);
	yes = text && same_initial(text, "yes");
	free(text);
	return yes;
}
