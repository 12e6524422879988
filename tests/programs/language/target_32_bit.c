/* Pointers and `long` take four bytes, and sizes wrap at 32 bits. */
//@ options: --entry=main
//@ cflags: --target=i386-linux-gnu -ffreestanding
//@ memory: safe
//@(WIDE) cflags: --target=x86_64-linux-gnu
#include "klist.h"

void *malloc(size_t size);
void free(void *block);
int __VERIFIER_nondet_int(void);

struct job {
	long id;
	struct list_head link;
};

int main(void)
{
	LIST_HEAD(jobs);
	struct job *j, *next;

	while (__VERIFIER_nondet_int() && (j = malloc(12))) {
		j->id = 0;
		list_add_tail(&j->link, &jobs); /* expect(WIDE): out-of-bounds */
	}
	list_for_each_entry_safe(j, next, &jobs, link)
		free((void *)(unsigned long)j);
#ifdef WRAPS
	size_t count = 0x40000001;
	long *longs = malloc(count * sizeof(long));

	if (longs)
		longs[1] = 0; /* expect(WRAPS): out-of-bounds */
	free(longs);
#endif
	return 0;
}
