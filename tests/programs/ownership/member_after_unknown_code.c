/* Code that gets the struct as a plain context cannot have freed its table. */
//@ memory: safe
#include <stdlib.h>

struct probe { int *table; int state; };

int run_elsewhere(void *context);
void probe_publish(void *context);

void probe_end(struct probe *probe)
{
	free(probe->table);
	free(probe);
}

int probe_start(void)
{
	struct probe *probe = calloc(1, sizeof *probe);

	if (!probe)
		return -1;
	probe->table = calloc(8, sizeof(int));
	if (!probe->table || run_elsewhere(probe) < 0) {
#ifndef FAULTY
		free(probe->table);
#endif
		free(probe); /* expect(FAULTY): leak */
		return -1;
	}
	probe_publish(probe);
	return 0;
}
