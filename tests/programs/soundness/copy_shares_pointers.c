/* A copy of a caller's struct holds the same pointers, though neither was read before. */
//@ memory: safe
#include <stdlib.h>

struct entry {
	int id;
	char *name;
};

void discard(struct entry *entry)
{
	struct entry copy = *entry;

#ifdef BOTH
	free(entry->name);
#endif
	free(copy.name); /* expect(BOTH): double-free */
}

struct node {
	struct node *next, *prev;
	long payload[4];
};

/* The neighbours point to the original, and not to this copy. */
void assign(struct node *to, struct node from)
{
	*to = from;
}
