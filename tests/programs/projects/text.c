/* The library of `text_user.c`. It frees a member, and leaves the refill to a callee that is too large to run. */
//@ memory: unknown
#include <stdlib.h>
#include "text.h"

void trace(unsigned step);
#define TWICE(code) code code
#define STEP(text) if ((text)->size % 7 == 3) trace((text)->size++);

static void refill(struct text *text, unsigned size)
{
	TWICE(TWICE(TWICE(TWICE(TWICE(TWICE(TWICE(STEP(text))))))))
	text->bytes = realloc(text->bytes, size | 1);
	if (!text->bytes)
		abort();
}

void text_replace(struct text *text, unsigned size)
{
	free(text->bytes);
	text->bytes = NULL;
	refill(text, size);
}
