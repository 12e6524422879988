/* The iterator is used after its loop only when a flag or the data say that it stopped early. */
//@ memory: safe
#include <limits.h>
#include <stdlib.h>
#include "klist.h"

struct band {
	int limit;
	int rate;
	struct list_head link;
};

static LIST_HEAD(bands);

static int add(int limit, int rate)
{
	struct band *b = malloc(sizeof(*b));

	if (!b)
		return -1;
	b->limit = limit;
	b->rate = rate;
	list_add(&b->link, &bands);
	return 0;
}

/* The last band has no limit. */
int band_add(int limit, int rate)
{
	if (list_empty(&bands) && add(INT_MAX, 0))
		return -1;
	return add(limit, rate);
}

int band_rate(int amount)
{
	struct band *b;

	if (list_empty(&bands))
		return -1;
	list_for_each_entry(b, &bands, link)
#ifdef EXCLUSIVE
		if (amount < b->limit)
#else
		if (amount <= b->limit)
#endif
			break;
	return b->rate; /* expect(EXCLUSIVE): out-of-bounds */
}

int band_limit(int rate)
{
	struct band *b;
	int is_found = 0;

	list_for_each_entry(b, &bands, link)
		if ((is_found = b->rate == rate))
			break;
	return is_found ? b->limit : -1;
}
