/* Small structs travel in registers, large ones through hidden pointers. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct slice {
	char *data;
	int length, step;
};

struct pair {
	struct slice first, second;
};

static struct slice slice_new(int length)
{
	return (struct slice){ xmalloc(length), length, 1 };
}

static struct pair swapped(struct pair p)
{
	struct slice first = p.first;

	p.first = p.second;
	p.second = first;
	return p;
}

static void clear_last(struct slice s)
{
	s.data[s.length - s.step] = 0; /* expect(NO_STEP): out-of-bounds */
}

int main(void)
{
	struct pair p = { slice_new(2), slice_new(any_between(1, 9)) }, q = swapped(p);

#if defined NO_STEP
	q.first.step = 0;
#endif
	clear_last(q.first);
	free(p.first.data);
#ifdef SAME_BLOCK
	free(q.second.data); /* expect(SAME_BLOCK): double-free */
#endif
	free(q.first.data);
	return 0;
}
