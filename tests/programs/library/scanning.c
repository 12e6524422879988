/* The result of scanf says which of its arguments are set. */
//@ options: --entry=main
//@ memory: safe
//@(UNSET) memory: safe
#include <stdio.h>
#include <stdlib.h>

int main(void)
{
	int table[4] = { 0 }, first, second;
	char key[4], *word = NULL;
	if (sscanf("abc=3", "%[a-z]=%d", key, &first, NULL) != 2 || sscanf("x", "%d", &second) != 0)
		return table[4];
	table[first] = key[2];
#ifdef WIDTH
	sscanf("abcd", "%4s", key); /* expect(WIDTH): out-of-bounds */
#endif
#ifdef LENGTH
	sscanf("1", "%ld", &first); /* expect(LENGTH): out-of-bounds */
#endif
	if (scanf("%ms", &word) == 1) {
#ifdef LOST
		word = NULL; /* expect(LOST): leak */
#endif
		free(word);
	}
	int count = scanf("%d %d", &first, &second);
#ifdef UNSET
	if (count > 0 && second) /* expect(UNSET): uninit */
		return 1;
#endif
	return count == 2 && second ? 1 : 0;
}
