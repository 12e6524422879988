/* The cause is reported, and so is the fault that it leads to. */
//@ options: --entry=main
#include "harness.h"
#include "klist.h"

struct job {
	int id;
	struct list_head link;
};

static LIST_HEAD(jobs);

static void cancel(struct job *j)
{
	free(j); /* expect: list-corruption */
}

int main(void)
{
	struct job *j = xcalloc(1, sizeof(*j));

	list_add(&j->link, &jobs);
	cancel(j);
	list_for_each_entry(j, &jobs, link)
		if (j->id) /* expect: use-after-free */
			return 1;
	return 0;
}
