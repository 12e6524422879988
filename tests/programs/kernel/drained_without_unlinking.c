/* The head lives on after a function that is no teardown, so its nodes must be unlinked. */
//@ memory: safe
//@(FAULTY) memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct note { struct list_head link; int value; };
struct task { int total; struct list_head notes; };

void task_resume(struct task *task)
{
	struct note *note, *ahead;

	list_for_each_entry_safe(note, ahead, &task->notes, link) {
		task->total += note->value;
#ifndef FAULTY
		list_del(&note->link);
#endif
		kfree(note); /* expect(FAULTY): list-corruption */
	}
}
