//@ memory: safe
#include <stdlib.h>

#define MAX_SAMPLES 100000

struct totals {
	size_t count;
	long *sums;
};

struct totals *totals_build(const int *samples, size_t count)
{
	struct totals *t;
	long sum = 0;

	if (count == 0 || count > MAX_SAMPLES)
		return NULL;
	t = malloc(sizeof(*t));
	if (!t)
		return NULL;
#ifdef BUG
	t->sums = malloc(count * sizeof(*t->sums));
#else
	t->sums = malloc((count + 1) * sizeof(*t->sums));
#endif
	if (!t->sums) {
		free(t);
		return NULL;
	}
	t->count = count;
	for (size_t i = 0; i < count; i++) {
		t->sums[i] = sum;
		sum += samples[i];
	}
	t->sums[count] = sum; /* expect(BUG): out-of-bounds */
	return t;
}

long totals_range(const struct totals *t, size_t from, size_t to)
{
	if (from > to || to > t->count)
		return 0;
	return t->sums[to] - t->sums[from];
}

void totals_free(struct totals *t)
{
	if (t) {
		free(t->sums);
		free(t);
	}
}
