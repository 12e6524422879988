//@ memory: safe
//@(POISONS) finding: already been removed
#include <stdlib.h>
#include "klist.h"

struct job {
	int failed;
	struct list_head link;
};

void job_finish(struct job *j)
{
	if (j->failed)
#ifdef POISONS
		list_del(&j->link);
#else
		list_del_init(&j->link);
#endif
	list_del(&j->link); /* expect(POISONS): invalid-deref */
	free(j);
}
