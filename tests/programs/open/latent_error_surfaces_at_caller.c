/* The helpers are right for most arguments, so the fault belongs to the call. */
//@ memory: safe
//@(SAME_BLOCK) status free_both: proved
//@(NULL_ARGUMENT) status value_of: proved
#include <stdlib.h>

struct box {
	int value;
};

void free_both(struct box *a, struct box *b)
{
	free(a);
	free(b); /* expect(SAME_BLOCK): double-free */
}

int value_of(const struct box *box)
{
	return box->value;
}

int caller(void)
{
	struct box *a = calloc(1, sizeof(*a));
	int value;

	if (!a)
		return -1;
#ifdef NULL_ARGUMENT
	value = value_of(NULL); /* expect(NULL_ARGUMENT): null-deref */
#else
	value = value_of(a);
#endif
#ifdef SAME_BLOCK
	free_both(a, a);
#else
	free_both(a, NULL);
#endif
	return value;
}
