/* The library of `shape_user.c`. One kind of shape lies behind a header, so its block starts before it. */
//@ memory: safe
#include <stdlib.h>
#include "shape.h"

struct framed { long header; struct shape shape; };

void trace(int step);
#define TWICE(code) code code

void shape_free(struct shape *shape)
{
	TWICE(TWICE(TWICE(TWICE(TWICE(TWICE(TWICE(TWICE(TWICE(trace(shape->kind);)))))))))
	if (shape->kind == 1)
		free((char *)shape - sizeof(long));
	else
		free(shape);
}
