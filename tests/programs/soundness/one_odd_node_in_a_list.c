/* Folding a list must not lose the one node that differs. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct node {
	struct node *next;
	char *data;
};

static struct node *list;

static void push_some(void)
{
	do {
		struct node *n = xmalloc(sizeof(*n));

		*n = (struct node){ list, xmalloc(8) };
		list = n;
	} while (any_int());
}

int main(void)
{
	static char fixed[8];

	push_some();
	push_some();
#if defined FREED
	free(list->data);
#elif defined SMALL
	free(list->data);
	list->data = xmalloc(7);
#elif defined STATIC
	free(list->data);
	list->data = fixed;
#elif defined SHARED
	free(list->data);
	list->data = list->next->data;
#elif defined SHIFTED
	list->data++;
#endif
	push_some();
	while (list) {
		struct node *n = list;

		list = n->next;
		n->data[7] = 0; /* expect(FREED): use-after-free */ /* expect(SHARED): use-after-free */ /* expect(SMALL): out-of-bounds */ /* expect(SHIFTED): out-of-bounds */
		free(n->data); /* expect(STATIC): invalid-free */
		free(n);
	}
	return 0;
}
