/* Bottom-up merge sort over a list of runs. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct node {
	struct node *next;
	int value;
};

struct run {
	struct node *nodes;
	struct run *next;
};

static struct node *merge(struct node *a, struct node *b)
{
	struct node *merged, **tail = &merged;

	while (a && b) {
		struct node **smaller = a->value <= b->value ? &a : &b;

		*tail = *smaller;
		tail = &(*tail)->next;
		*smaller = *tail;
	}
#ifdef DROPS_REST
	*tail = a;
#else
	*tail = a ? a : b;
#endif
	return merged; /* allow(DROPS_REST): leak */
}

static void merge_pairs(struct run *run)
{
	for (; run && run->next; run = run->next) {
		struct run *second = run->next;

		run->nodes = merge(run->nodes, second->nodes);
		run->next = second->next;
		free(second); /* expect(DROPS_REST): leak */
	}
}

int main(void)
{
	struct run *runs = NULL;

	do {
		struct run *run = xmalloc(sizeof(*run));

		run->nodes = xcalloc(1, sizeof(struct node));
		run->nodes->value = any_int();
		run->next = runs;
		runs = run;
	} while (any_int());
	while (runs->next)
		merge_pairs(runs);
	for (struct node *n = runs->nodes, *next; n; n = next) {
		next = n->next;
		free(n);
	}
	free(runs);
	return 0;
}
