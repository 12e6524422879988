/* The matched prefix contains a colon, so the search finds one. */
//@ memory: unknown
#include <string.h>
int main(int argc, char **argv)
{
	if (argc > 1 && !strncmp(argv[1], "to:", 3)) {
		char *rest = strchr(argv[1], ':') + 1;
		return rest[0];
	}
	return 0;
}
