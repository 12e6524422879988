//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct entry {
	unsigned key;
	struct entry *next;
};

int main(void)
{
	unsigned size = any_between(1, 1 << 16);
	struct entry **buckets = xcalloc(size, sizeof(*buckets));

	while (any_int()) {
		unsigned key = any_uint();
#ifdef EXTRA_BUCKET
		struct entry **bucket = &buckets[key % (size + 1)], *e;
#else
		struct entry **bucket = &buckets[key % size], *e;
#endif

		for (e = *bucket; e && e->key != key;) /* expect(EXTRA_BUCKET): out-of-bounds */
			e = e->next;
		if (e)
			continue;
		e = xmalloc(sizeof(*e));
		*e = (struct entry){ key, *bucket };
		*bucket = e;
	}
#ifdef SKIPS_LAST
	size--;
#endif
	for (unsigned i = 0; i < size; i++) {
		while (buckets[i]) {
			struct entry *e = buckets[i];

			buckets[i] = e->next;
			free(e);
		}
	}
	free(buckets); /* expect(SKIPS_LAST): leak */
	return 0;
}
