/* What a global reaches, or what is live at `exit`, is no leak. */
//@ options: --entry=main
//@ memory: safe
#include "harness.h"

struct node {
	struct node *next;
};

static struct node *kept;

int main(void)
{
	struct node *a = xcalloc(1, sizeof(*a));

	kept = xmalloc(sizeof(*kept));
	kept->next = xcalloc(1, sizeof(*kept));
	if (any_int())
		exit(1);
#if defined OVERWRITE
	kept->next = NULL; /* expect(OVERWRITE): leak */
#elif defined HOLDER
	free(kept); /* expect(HOLDER): leak */
#endif
#if defined CYCLE
	a->next = xmalloc(sizeof(*a));
	a->next->next = a;
	a = NULL; /* expect(CYCLE): leak */
#elif !defined RETURN
	free(a);
#endif
	return 0; /* expect(RETURN): leak */
}
