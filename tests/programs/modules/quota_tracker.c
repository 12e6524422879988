/* Counters and flags stand in for tests of the lists themselves. */
//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

struct grant {
	unsigned size;
	struct list_head link;
};

static LIST_HEAD(grants);
static unsigned long used;
static unsigned count;

static void revoke_oldest(void)
{
	struct grant *g = list_first_entry(&grants, struct grant, link);

	used -= g->size;
	count--;
	list_del(&g->link);
	free(g);
}

int quota_grant(unsigned size)
{
	struct grant *g;

	if (size == 0 || size > 100)
		return -1;
	while (used + size > 100)
		revoke_oldest();
	g = malloc(sizeof(*g));
	if (!g)
		return -1;
	g->size = size;
	list_add_tail(&g->link, &grants);
	used += size;
	count++;
	return 0;
}

unsigned *quota_sizes(void)
{
	unsigned *sizes = calloc(count + 1, sizeof(*sizes)), *at = sizes;
	struct grant *g;

	if (!sizes)
		return NULL;
	list_for_each_entry(g, &grants, link)
		*at++ = g->size;
	return sizes;
}

void quota_reset(void)
{
	while (count)
		revoke_oldest();
}
