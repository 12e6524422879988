//@ options: --entry=main
//@(SUCCEEDS) options: --assume-alloc-succeeds
//@(SUCCEEDS) memory: safe
#include <stdlib.h>
#include <string.h>

int main(void)
{
	int *count = malloc(sizeof(*count));
	char *name;

	*count = 0; /* expect: unchecked-alloc */
	name = strdup("name");
	*count = strlen(name); /* expect: unchecked-alloc */
	free(name);
	free(count);
	return 0;
}
