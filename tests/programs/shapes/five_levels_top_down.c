/* Each node is freed before its children. */
//@ options: --entry=main
//@ memory: safe
#include "five_levels.h"

static void destroy0(struct level0 *n)
{
	while (n) {
		struct level0 *next = n->next;

		free(n);
#ifdef FIRST_LEAF_ONLY
		next = NULL; /* expect(FIRST_LEAF_ONLY): leak */
#endif
		n = next;
	}
}

#define DESTROY(this, below)					\
	static void destroy##this(struct level##this *n)	\
	{							\
		while (n) {					\
			struct level##this copy = *n;		\
								\
			free(n);				\
			destroy##below(copy.children);		\
			n = copy.next;				\
		}						\
	}

DESTROY(1, 0)
DESTROY(2, 1)
DESTROY(3, 2)
DESTROY(4, 3)

int main(void)
{
	destroy4(build4());
	return 0;
}
