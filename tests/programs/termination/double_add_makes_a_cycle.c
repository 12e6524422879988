//@ options: --entry=main
//@ memory: safe
//@ termination: terminates
//@(TWICE) memory: safe
//@(TWICE) termination: diverges
#include "klist.h"

struct job {
	int done;
	struct list_head link;
};

static LIST_HEAD(jobs);
static struct job first, second;

int main(void)
{
	struct job *j;

	list_add(&first.link, &jobs);
	list_add(&second.link, &jobs);
#ifdef TWICE
	list_add(&second.link, &jobs); /* allow(TWICE): list-corruption */
#endif
	list_for_each_entry(j, &jobs, link) /* expect(TWICE): non-termination */
		j->done = 1;
	return 0;
}
