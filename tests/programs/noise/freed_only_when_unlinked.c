/* A helper that stays on the ring is freed by whoever walks the ring; only one that unlinks itself frees itself. */
//@ memory: safe
#include <stdlib.h>
struct helper { struct helper *before, *after; int id; };
int fetch_job(int id);
int too_many_idle(void);
void *helper_main(void *arg)
{
	struct helper *h = arg;
	for (;;) {
		if (fetch_job(h->id) < 0)
			break;
		if (too_many_idle()) {
			h->before->after = h->after;
			h->after->before = h->before;
			free(h);
			return NULL;
		}
	}
	return NULL;
}
