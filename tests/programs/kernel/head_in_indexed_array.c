/* The head is a cell of an array with a variable index. list_del does unlink the node from it.
   Run with --budget=3: only the search for paths errs, and it runs when the proof's budget ends. */
//@ memory: unknown
//@ options: --budget=3
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct piece { struct list_head link; int number; };
struct backlog { struct list_head lists[2]; };
int replay(int number);

static void drain(struct list_head *head)
{
	struct piece *piece, *ahead;

	list_for_each_entry_safe(piece, ahead, head, link) {
		list_del(&piece->link);
		kfree(piece);
	}
}

int backlog_replay(struct backlog *backlog, int kind)
{
	struct piece *piece, *ahead;
	int status = 0;

	list_for_each_entry_safe(piece, ahead, &backlog->lists[kind], link) {
		status = replay(piece->number);
		list_del(&piece->link);
		kfree(piece);
		if (status < 0)
			break;
	}
	if (status < 0)
		drain(&backlog->lists[kind]);
	return status;
}
