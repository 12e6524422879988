/* The small object is registered with small_ops, so big_get never receives it. */
//@ memory: unknown
#include <stdlib.h>
struct node;
struct ops { int (*get)(struct node *); };
struct setup { const struct ops *ops; };
struct node { const struct setup *setup; };
struct big { struct node n; long pad[4]; int value; };
struct small { struct node n; int value; };
int enrol(struct node *);
static int big_get(struct node *n) { return ((struct big *)n)->value; }
static int small_get(struct node *n) { return ((struct small *)n)->value; }
static const struct ops big_ops = { big_get }, small_ops = { small_get };
#define MAKE(type) \
struct node *make_##type(void) \
{ \
	struct setup s = { &type##_ops }; \
	struct type *p = calloc(1, sizeof(*p)); \
	if (!p) \
		return NULL; \
	p->n.setup = &s; \
	if (enrol(&p->n)) { \
		free(p); \
		return NULL; \
	} \
	return &p->n; \
}
MAKE(big)
MAKE(small)
