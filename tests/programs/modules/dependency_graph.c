/* Edges point to vertices, and must go when their target does. */
//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

struct vertex {
	int id;
	struct list_head link;
};

struct edge {
	struct vertex *to;
	struct list_head link;
};

static LIST_HEAD(vertices);
static LIST_HEAD(edges);

int depend_on(int id)
{
	struct vertex *v = malloc(sizeof(*v));
	struct edge *e = malloc(sizeof(*e));

	if (!v || !e) {
		free(v);
#ifndef HALF_UNWOUND
		free(e);
#endif
		return -1; /* expect(HALF_UNWOUND): leak */
	}
	v->id = id;
	e->to = v;
	list_add(&v->link, &vertices);
	list_add(&e->link, &edges);
	return 0;
}

void retire_newest(void)
{
	struct vertex *v;

	if (list_empty(&vertices))
		return;
	v = list_first_entry(&vertices, struct vertex, link);
#ifndef KEEPS_EDGES
	struct edge *e, *n;

	list_for_each_entry_safe(e, n, &edges, link) {
		if (e->to == v) {
			list_del(&e->link);
			free(e);
		}
	}
#endif
	list_del(&v->link);
	free(v);
}

int depends_on(int id)
{
	struct edge *e;

	list_for_each_entry(e, &edges, link)
		if (e->to->id == id) /* expect(KEEPS_EDGES): use-after-free */
			return 1;
	return 0;
}
