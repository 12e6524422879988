/* Without --entry too, no caller prepares the globals for `main`. */
//@ memory: safe
#include <stdlib.h>

struct node {
	struct node *next;
};

static struct node *top;

static void push(void)
{
	struct node *n = malloc(sizeof(*n));

	if (!n)
		abort();
	n->next = top;
	top = n;
}

static void pop(void)
{
	struct node *n = top;

	top = n->next; /* expect(ONE_TOO_MANY): null-deref */
	free(n);
}

int main(int argc, char **argv, char **envp)
{
	push();
	pop();
#ifdef ONE_TOO_MANY
	pop();
#endif
#ifdef NO_ENVIRONMENT
	return envp[0][0]; /* expect(NO_ENVIRONMENT): null-deref */
#endif
	return envp[0] ? envp[0][0] : argv[argc - 1][0];
}
