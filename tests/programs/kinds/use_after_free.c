//@ options: --entry=main
//@ memory: safe
//@(READ) finding: 'job->next' is freed here
#include <stdio.h>
#include <string.h>
#include "harness.h"

struct job {
	struct job *next;
	char name[8];
};

int main(void)
{
	struct job *job = xcalloc(1, sizeof(*job)), *alias;

	alias = job->next = xcalloc(1, sizeof(*job));
	free(job->next);
#if defined READ
	job->name[0] = job->next->name[0]; /* expect(READ): use-after-free */
#elif defined WRITE
	alias->next = NULL; /* expect(WRITE): use-after-free */
#elif defined PRINT
	printf("%d %s\n", 1, alias->name); /* expect(PRINT): use-after-free */
#elif defined COPY
	*job = *alias; /* expect(COPY): use-after-free */
#else
	printf("%p\n", (void *)alias);
#endif
	free(job);
	return 0;
}
