/* The flags say whether a block is zeroed, and whether the allocation can fail. */
//@ cflags: -nostdinc -Iinclude
#include <linux/slab.h>

struct job { struct job *next; int state; };

int zeroed(void)
{
	struct job *job = kmalloc(sizeof(*job), GFP_KERNEL | __GFP_ZERO | __GFP_NOFAIL);
	int state = job->next ? job->next->state : 0;
	kfree(job);
	return state;
}

void zeroed_with_callers_flags(gfp_t flags)
{
	struct job *jobs = kcalloc(2, sizeof(*jobs), flags);
	if (jobs && !jobs[1].next)
		kfree(jobs);
}

void not_zeroed(void)
{
	struct job *job = kmalloc(sizeof(*job), GFP_KERNEL | __GFP_NOFAIL);
	job->next->state = 1; /* expect: invalid-deref */
	kfree(job);
}

struct job *may_fail(void)
{
	struct job *job = kzalloc(sizeof(*job), GFP_KERNEL);
	job->state = 1; /* expect: unchecked-alloc */
	return job;
}
//@ status zeroed: proved
