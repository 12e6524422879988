/* A pointer to an element does not survive the array's growth. */
//@ memory: unknown
#include <stdlib.h>

struct point {
	int x, y;
};

struct path {
	struct point *points;
	size_t count, capacity;
};

void path_init(struct path *p)
{
	*p = (struct path){ 0 };
}

static int reserve(struct path *p)
{
	size_t capacity = p->capacity + 4;
	struct point *points;

	if (p->count < p->capacity)
		return 0;
	points = reallocarray(p->points, capacity, sizeof(*points));
	if (!points)
		return -1;
	p->points = points;
	p->capacity = capacity;
	return 0;
}

int path_add(struct path *p, int x, int y)
{
	if (reserve(p))
		return -1;
	p->points[p->count++] = (struct point){ x, y };
	return 0;
}

int path_close(struct path *p)
{
	struct point *first = p->points;

	if (p->count < 3 || reserve(p))
		return -1;
#ifndef STALE_ELEMENT
	first = p->points;
#endif
	p->points[p->count++] = *first; /* expect(STALE_ELEMENT): use-after-free */
	return 0;
}

void path_release(struct path *p)
{
	free(p->points);
	path_init(p);
}
