/* The callee gives NULL when an allocator in another file fails. Its caller does not check. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct inode { long count; int kind; };
struct inode *inode_alloc(void);

struct inode *inode_get(int kind)
{
	struct inode *inode;

	if (kind < 0)
		kind = 0;
	inode = inode_alloc();
	if (!inode)
		return NULL;
	inode->kind = kind;
	return inode;
}

int mount_root(int kind)
{
	struct inode *root = inode_get(kind);

#ifndef FAULTY
	if (!root)
		return -ENOMEM;
#endif
	root->count--; /* expect(FAULTY): null-deref */
	return 0;
}
