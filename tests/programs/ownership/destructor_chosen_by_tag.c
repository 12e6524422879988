/* A destructor picks how to free its argument by a tag, and the walk then reads the freed node. */
//@ memory: unsafe
#include <stdlib.h>

struct object { struct object *next; int tag; char *text; };
struct heap { long bytes; };

static void give_back(struct heap *heap, struct object *object, long bytes)
{
	heap->bytes -= bytes;
	free(object);
}

static void freeobject(struct heap *heap, struct object *object)
{
	switch (object->tag) {
	case 1: give_back(heap, object, 16); break;
	case 2: free(object->text); give_back(heap, object, 24); break;
	}
}

void sweep(struct heap *heap, struct object *object)
{
	while (object) {
		freeobject(heap, object);
		object = object->next; /* expect: use-after-free */
	}
}
