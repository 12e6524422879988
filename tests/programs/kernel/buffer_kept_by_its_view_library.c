/* Each buffer is a fresh allocation. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/slab.h>
struct kref { int count; };
struct buffer { struct kref users; int size; };
struct buffer *buffer_create(void) { return kzalloc(sizeof(struct buffer), GFP_KERNEL); }
