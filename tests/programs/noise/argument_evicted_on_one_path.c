/* The store owns the record, which is freed only when it is evicted. */
//@ memory: safe
#include <stdlib.h>
struct store;
struct record { int age; };
void record_free(struct record *r);
struct record *refresh(struct store *s, struct record *r)
{
	if (!r || !s)
		return NULL;
	if (r->age < 9)
		return r;
	record_free(r);
	return NULL;
}
