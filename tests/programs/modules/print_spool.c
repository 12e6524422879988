/* STAILQ, with removal from the middle. */
//@ memory: safe
#include <stdlib.h>
#include <sys/queue.h>

struct document {
	int owner;
	int pages;
	STAILQ_ENTRY(document) link;
};

static STAILQ_HEAD(, document) spool = STAILQ_HEAD_INITIALIZER(spool);

int spool_submit(int owner, int pages)
{
	struct document *d = malloc(sizeof(*d));

	if (!d)
		return -1;
	d->owner = owner;
	d->pages = pages;
	STAILQ_INSERT_TAIL(&spool, d, link); /* expect(STALE_TAIL): use-after-free */
	return 0;
}

int spool_cancel(int owner)
{
	struct document *d;

	STAILQ_FOREACH(d, &spool, link)
		if (d->owner == owner)
			break;
#ifndef NOT_FOUND
	if (!d)
		return -1;
#endif
	STAILQ_REMOVE(&spool, d, document, link); /* expect(NOT_FOUND): null-deref */
	free(d);
	return 0;
}

int spool_print_all(void)
{
	struct document *d;
	int pages = 0;

	while ((d = STAILQ_FIRST(&spool)) != NULL) {
		pages += d->pages;
#ifdef STALE_TAIL
		STAILQ_FIRST(&spool) = STAILQ_NEXT(d, link);
#else
		STAILQ_REMOVE_HEAD(&spool, link);
#endif
		free(d); /* allow(STALE_TAIL): list-corruption */
	}
	return pages;
}
