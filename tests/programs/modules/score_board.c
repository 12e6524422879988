/* A sorted singly linked list with a trailing pointer. */
//@ memory: safe
#include <stdlib.h>

struct score {
	int points;
	struct score *next;
};

static struct score *best;

int score_add(int points)
{
	struct score *s = malloc(sizeof(*s)), *prev = NULL, *at = best;

	if (!s)
		return -1;
	s->points = points;
	while (at && at->points > points) {
		prev = at;
		at = at->next;
	}
	if (at && at->points == points) {
#ifndef DUPLICATE
		free(s);
#endif
		return 0; /* expect(DUPLICATE): leak */
	}
	s->next = at;
#ifdef NEW_BEST
	if (!best)
#else
	if (!prev)
#endif
		best = s;
	else
		prev->next = s; /* expect(NEW_BEST): null-deref */
	return 0;
}

void score_keep_top(int count)
{
	struct score **at = &best, *rest;

	while (*at && count-- > 0)
		at = &(*at)->next;
	rest = *at;
	*at = NULL;
	while (rest) {
		struct score *next = rest->next;

		free(rest);
		rest = next;
	}
}
