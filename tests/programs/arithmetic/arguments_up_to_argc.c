//@ options: --entry=main
//@ memory: safe
#include <string.h>

int main(int argc, char **argv)
{
	int options = 0;

#ifdef READS_NULL
	for (int i = 1; i <= argc; i++)
#else
	for (int i = 1; i < argc; i++)
#endif
		options |= strlen(argv[i]) > 1 && argv[i][0] == '-'; /* expect(READS_NULL): null-deref */
	return options;
}
