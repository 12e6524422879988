//@ memory: safe
#include <stdlib.h>
#include <utlist.h>

struct entry {
	int value;
	struct entry *prev, *next;
};

static struct entry *entries;

int entry_add(int value)
{
	struct entry *e = malloc(sizeof(*e));

	if (!e)
		return -1;
	e->value = value;
	DL_APPEND(entries, e);
	return 0;
}

void entry_remove(int value)
{
	struct entry *e;

#ifdef UNSAFE_WALK
	DL_FOREACH(entries, e) { /* expect(UNSAFE_WALK): use-after-free */
#else
	struct entry *next;

	DL_FOREACH_SAFE(entries, e, next) {
#endif
		if (e->value == value) {
			DL_DELETE(entries, e);
			free(e);
		}
	}
}
