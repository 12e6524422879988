/* CIRCLEQ ends at its head, not at NULL. */
//@ memory: safe
#include <stdlib.h>
#include <sys/queue.h>

struct slide {
	CIRCLEQ_ENTRY(slide) ring;
	int seconds;
};

static CIRCLEQ_HEAD(, slide) slides = CIRCLEQ_HEAD_INITIALIZER(slides);

int slide_add(int seconds)
{
	struct slide *s = malloc(sizeof(*s));

	if (!s)
		return -1;
	s->seconds = seconds;
	CIRCLEQ_INSERT_TAIL(&slides, s, ring);
	return 0;
}

int slide_total(void)
{
	struct slide *s;
	int total = 0;

#ifdef UNTIL_NULL
	for (s = CIRCLEQ_FIRST(&slides); s; s = CIRCLEQ_NEXT(s, ring))
#else
	CIRCLEQ_FOREACH(s, &slides, ring)
#endif
		total += s->seconds; /* expect(UNTIL_NULL): out-of-bounds */
	return total;
}

void slide_clear(void)
{
	while (!CIRCLEQ_EMPTY(&slides)) {
		struct slide *s = CIRCLEQ_FIRST(&slides);

		CIRCLEQ_REMOVE(&slides, s, ring);
		free(s);
	}
}
