/* A program outside the kernel may use the kernel's names for its own functions. */
//@ options: --entry=main
//@ cflags: -Iinclude
//@ memory: safe
#include <linux/slab.h>
#undef NULL
#include <stdlib.h>

void *slab_internals(size_t size, gfp_t flags) { return malloc(size); }

int main(void)
{
	free(kmalloc(8, GFP_KERNEL));
	return 0;
}
