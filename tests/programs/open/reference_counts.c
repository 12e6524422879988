/* A put frees only the last reference, and the callers hold another. */
//@ memory: unknown
#include <stdlib.h>

struct object {
	int refs;
	int value;
	struct object *parent;
};

struct object *object_new(void)
{
	struct object *o = calloc(1, sizeof(*o));

	if (o)
		o->refs = 1;
	return o;
}

struct object *object_get(struct object *o)
{
	o->refs++;
	return o;
}

void object_put(struct object *o)
{
	while (o && --o->refs == 0) {
		struct object *parent = o->parent;

		free(o);
		o = parent;
	}
}

int object_visit(struct object *o)
{
	object_get(o);
	object_put(o);
	return o->value;
}

static void atomic_put(struct object *o)
{
	if (__atomic_sub_fetch(&o->refs, 1, __ATOMIC_ACQ_REL) == 0)
		free(o);
}

int object_visit_atomically(struct object *o)
{
	__atomic_fetch_add(&o->refs, 1, __ATOMIC_RELAXED);
	atomic_put(o);
	return o->value;
}
