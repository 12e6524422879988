/* A base struct is cast to the derived one that its tag or its table of functions names. */
//@ memory: unknown
#include <stdlib.h>

struct shape {
	const struct operations *operations;
	int is_polygon;
};

struct operations {
	void (*destroy)(struct shape *shape);
};

struct polygon {
	struct shape base;
	int *points;
};

static void dot_destroy(struct shape *shape)
{
	free(shape);
}

static void polygon_destroy(struct shape *shape)
{
	free(((struct polygon *)shape)->points);
	free(shape);
}

static const struct operations dot_operations = { dot_destroy }, polygon_operations = { polygon_destroy };

struct shape *dot_new(void)
{
	struct shape *s = malloc(sizeof(*s));

	if (s)
		*s = (struct shape){ &dot_operations, 0 };
	return s;
}

struct shape *polygon_new(void)
{
	struct polygon *p = malloc(sizeof(*p));

	if (!p)
		return NULL;
	*p = (struct polygon){ { &polygon_operations, 1 }, calloc(6, sizeof(int)) };
	return &p->base;
}

int *polygon_points(struct shape *shape)
{
	return ((struct polygon *)shape)->points;
}

void shape_destroy(struct shape *shape)
{
	shape->operations->destroy(shape);
}
