/* A callee that is too large to run frees its argument at one offset or another. Each way is a case of its own. */
//@ options: shape.c
#include "shape.h"

void free_all(struct shape *shape)
{
	while (shape) {
		shape_free(shape);
		shape = shape->next; /* expect: use-after-free */
	}
}
