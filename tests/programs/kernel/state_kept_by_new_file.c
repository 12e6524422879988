/* The new file keeps the state as its private data, and the descriptor table keeps the file. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/slab.h>
struct file { void *private_data; };
struct file_operations { int flags; };
struct state { struct file *owner; };
static const struct file_operations state_ops;
struct file *anon_inode_getfile(const char *, const struct file_operations *, void *, int);
void fd_install(unsigned, struct file *);

int state_open(int number)
{
	struct state *s = kzalloc(sizeof(*s), GFP_KERNEL);
	if (!s)
		return -12;
	struct file *f = anon_inode_getfile("state", &state_ops, s, 2);
	if (IS_ERR(f)) {
		kfree(s);
		return PTR_ERR(f);
	}
	s->owner = f;
	fd_install(number, f);
	return number;
}
