/* The constructor hangs its result under a parent, if there is one. Its caller knows that there is. */
//@ memory: unknown
#include <stdlib.h>

struct element { struct element *child, *sibling; int kind; };
struct writer { struct element *current; };

static struct element *element_new(struct element *parent)
{
	struct element *element = calloc(1, sizeof *element);

	if (!element)
		abort();
	if (parent) {
		element->sibling = parent->child;
		parent->child = element;
	}
	return element;
}

void write_flag(struct writer *writer)
{
	struct element *element = element_new(writer->current);

	element->kind = 1;
}
