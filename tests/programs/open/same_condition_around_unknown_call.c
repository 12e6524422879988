/* The unknown calls could change the condition, but nothing says that they do. */
//@ memory: unknown
#include <stdlib.h>

struct settings {
	int verbose;
};

extern int debugging;
void run(struct settings *settings);
int is_enabled(void);

void by_field(struct settings *settings)
{
	char *log = NULL;

	if (settings->verbose)
		log = malloc(8);
	run(settings);
	if (settings->verbose)
		free(log);
}

void by_global(void)
{
	char *log;

	if (debugging && !(log = malloc(8)))
		return;
	run(NULL);
	if (debugging) {
		log[0] = 0;
		free(log);
	}
}

void by_query(void)
{
	char *log = NULL;

	if (is_enabled())
		log = malloc(8);
	if (is_enabled())
		free(log);
}
