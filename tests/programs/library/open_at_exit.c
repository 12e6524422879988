/* The library closes the streams that are open when main returns, so that is no leak to warn of. */
//@ options: --entry=main
//@ memory: unknown
#include <stdio.h>

int main(void)
{
	FILE *file = fopen("first", "r");
#ifdef REPLACED
	file = fopen("second", "r"); /* expect(REPLACED): leak */
#endif
	if (!file)
		return 1;
	return getc(file);
}
