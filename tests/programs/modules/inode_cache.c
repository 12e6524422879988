//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

struct inode {
	unsigned long ino;
	struct list_head all;
	struct list_head dirty;
};

static LIST_HEAD(all_inodes);
static LIST_HEAD(dirty_inodes);
static unsigned long written;

int inode_load(unsigned long ino)
{
	struct inode *i = malloc(sizeof(*i));

	if (!i)
		return -1;
	i->ino = ino;
	INIT_LIST_HEAD(&i->dirty);
	list_add(&i->all, &all_inodes);
	return 0;
}

void inode_touch(unsigned long ino)
{
	struct inode *i;

	list_for_each_entry(i, &all_inodes, all)
		if (i->ino == ino && list_empty(&i->dirty))
			list_add_tail(&i->dirty, &dirty_inodes);
}

static void writeback_final(struct inode *i)
{
	written++;
	list_del_init(&i->dirty);
#ifdef BUG
	free(i);
#endif
}

unsigned long inode_unmount(void)
{
	struct inode *i, *n;

	list_for_each_entry_safe(i, n, &all_inodes, all) {
		list_del(&i->all);
		if (!list_empty(&i->dirty))
			writeback_final(i);
		free(i); /* expect(BUG): double-free */
	}
	return written;
}
