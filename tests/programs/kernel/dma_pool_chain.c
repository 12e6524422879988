/* A loop reads the link of a descriptor that it has given back to its pool. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct step { unsigned long handle; struct step *next; };

void chain_free(struct dma_pool *pool, struct step *step)
{
#ifndef FAULTY
	while (step) {
		struct step *next = step->next;

#else
	for (; step; step = step->next) /* expect(FAULTY): use-after-free */
#endif
		dma_pool_free(pool, step, step->handle);
#ifndef FAULTY
		step = next;
	}
#endif
}
