//@ options: --entry=main
//@ memory: safe
#include <stdint.h>
#include "harness.h"

#define MARK ((uintptr_t)1)

struct node {
	uintptr_t next;
};

int main(void)
{
	uintptr_t list = MARK;

	while (any_int()) {
		struct node *n = xmalloc(sizeof(*n));

		n->next = list;
		list = (uintptr_t)n | MARK;
	}
	while (list & ~MARK) {
		struct node *n = (struct node *)(list & ~MARK);
		uintptr_t next = n->next;

		assert(list & MARK);
#ifdef FREES_TAGGED
		free((void *)list); /* expect(FREES_TAGGED): invalid-free */
		exit(0);
#endif
		free(n);
		list = next;
	}
	return 0;
}
