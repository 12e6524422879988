//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct job {
	int id;
	struct list_head link;
};

static LIST_HEAD(jobs);

int job_add(int id)
{
	struct job *j = malloc(sizeof(*j));

	if (!j)
		return -1;
	j->id = id;
	INIT_LIST_HEAD(&j->link);
#ifdef SWAPPED
	list_add(&jobs, &j->link); /* expect(SWAPPED): leak */ /* allow(SWAPPED): list-corruption */
#else
	list_add(&j->link, &jobs);
#endif
	return 0;
}
