/* The same call on the same shape differs by a global, an alias, or a pointer that the caller keeps. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct node {
	struct node *next;
};

static int keeps_first;

static struct node *build(void)
{
	struct node *list = xcalloc(1, sizeof(*list));

	do {
		struct node *n = xmalloc(sizeof(*n));

		n->next = list;
		list = n;
	} while (any_int());
	return list;
}

static void release(struct node *n)
{
	if (keeps_first)
		n = n->next;
	while (n) {
		struct node *next = n->next;

		free(n);
		n = next;
	}
}

static void release_both(struct node *a, struct node *b)
{
	release(a);
	release(b); /* expect(ALIAS): use-after-free */
}

int main(void)
{
	struct node *list, *second;

	release_both(build(), build());
	list = build();
	second = list->next;
#if defined GLOBAL
	keeps_first = 1;
#endif
#ifdef ALIAS
	release_both(list, second);
#else
	release(list);
#endif
#ifdef KEPT_POINTER
	second->next = NULL; /* expect(KEPT_POINTER): use-after-free */
#endif
	return 0; /* expect(GLOBAL): leak */
}
