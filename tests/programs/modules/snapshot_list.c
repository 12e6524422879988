/* Copying a list head leaves its nodes pointing at the old one. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct sample {
	int value;
	struct list_head link;
};

static LIST_HEAD(published);

static void forget(void)
{
	while (!list_empty(&published)) {
		struct sample *s = list_last_entry(&published, struct sample, link);

		list_del(&s->link); /* allow(COPIES_HEAD): use-after-scope */
		free(s);
	}
}

int snapshot_publish(int value)
{
	LIST_HEAD(draft);
	struct sample *s = malloc(sizeof(*s));

	if (!s)
		return -1;
	s->value = value;
	list_add(&s->link, &draft);
	forget();
#ifdef COPIES_HEAD
	published = draft;
#else
	list_splice_init(&draft, &published);
#endif
	return 0; /* allow(COPIES_HEAD): list-corruption */
}

long snapshot_sum(void)
{
	struct sample *s;
	long sum = 0;

	list_for_each_entry(s, &published, link)
		sum += s->value; /* expect(COPIES_HEAD): use-after-scope */
	return sum;
}
