/* getopt sets optarg for the options that take an argument, to text of any length. */
//@ options: --entry=main
//@ memory: safe
#include <getopt.h>
#include <stdio.h>
#include <string.h>

static int is_quiet;
static const struct option options[] = {
	{ "level", required_argument, NULL, 'l' },
	{ "colour", optional_argument, NULL, 'c' },
	{ "quiet", no_argument, &is_quiet, 1 },
	{ NULL },
};

int main(int argc, char **argv)
{
	char name[16];
	for (int found; (found = getopt_long(argc, argv, "vn:", options, NULL)) != -1;) {
		if (found == 'n' || found == 'l')
			snprintf(name, sizeof(name), "%s", optarg);
#ifdef LONG
		if (found == 'n')
			strcpy(name, optarg); /* expect(LONG): out-of-bounds */
#endif
#ifdef OPTIONAL
		if (found == 'c')
			puts(optarg); /* expect(OPTIONAL): null-deref */
#endif
	}
	return is_quiet;
}
