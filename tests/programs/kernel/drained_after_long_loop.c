/* The search steps over a loop whose bound it does not know, and comes to the nodes that are freed while linked. */
//@ memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct saved { struct list_head link; unsigned kinds[64]; };
struct process { unsigned devices; struct list_head saved; };

int resume(struct process *process)
{
	int count = 6 + process->devices, flags = 0;
	struct saved *saved, *ahead;

	if (list_empty(&process->saved))
		return 0;
	saved = list_first_entry(&process->saved, struct saved, link);
	for (int i = 0; i < count; i++)
		switch (saved->kinds[i]) {
		case 1: saved->kinds[i] = 5; break;
		case 5: flags += 2; break;
		case 9: flags += 3; break;
		}
	list_for_each_entry_safe(saved, ahead, &process->saved, link)
		kfree(saved); /* expect: list-corruption */
	return flags;
}
