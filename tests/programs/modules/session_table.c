/* Each session is in a hash bucket and on an age list. */
//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

#define BUCKETS 4

struct session {
	unsigned id;
	unsigned long seen;
	struct hlist_node hash;
	struct list_head age;
};

static struct hlist_head table[BUCKETS];
static LIST_HEAD(by_age);

static struct session *find(unsigned id)
{
	struct session *s;

	hlist_for_each_entry(s, &table[id % BUCKETS], hash)
		if (s->id == id) /* expect(STAYS_HASHED): use-after-free */
			return s;
	return NULL;
}

int session_touch(unsigned id, unsigned long now)
{
	struct session *s = find(id);

	if (s) {
		list_move_tail(&s->age, &by_age);
	} else {
		s = malloc(sizeof(*s));
		if (!s)
			return -1;
		s->id = id;
		hlist_add_head(&s->hash, &table[id % BUCKETS]);
		list_add_tail(&s->age, &by_age);
	}
	s->seen = now;
	return 0;
}

void session_expire(unsigned long before)
{
	struct session *s, *n;

	list_for_each_entry_safe(s, n, &by_age, age) {
		if (s->seen >= before)
			break;
		list_del(&s->age);
#ifndef STAYS_HASHED
		hlist_del(&s->hash);
#endif
		free(s); /* allow(STAYS_HASHED): list-corruption */
	}
}
