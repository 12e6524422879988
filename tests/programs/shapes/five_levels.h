/* Lists of lists, five levels deep, each of its own type. */
#include "harness.h"

struct level0 {
	struct level0 *next;
};

static struct level0 *build0(void)
{
	struct level0 *list = NULL;

	while (any_int()) {
		struct level0 *n = xmalloc(sizeof(*n));

		n->next = list;
		list = n;
	}
	return list;
}

#define LEVEL(this, below)					\
	struct level##this {					\
		struct level##this *next;			\
		struct level##below *children;			\
	};							\
								\
	static struct level##this *build##this(void)		\
	{							\
		struct level##this *list = NULL;		\
								\
		while (any_int()) {				\
			struct level##this *n = xmalloc(sizeof(*n)); \
								\
			n->children = build##below();		\
			n->next = list;				\
			list = n;				\
		}						\
		return list;					\
	}

LEVEL(1, 0)
LEVEL(2, 1)
LEVEL(3, 2)
LEVEL(4, 3)
