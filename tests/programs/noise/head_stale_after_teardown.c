/* Correct: the head is overwritten by setup() before anything reads it again. */
//@ memory: safe
#include <stdlib.h>
struct item { struct item *next; int v; };
static struct item *head;
int probe(void);
static int setup(void)
{
	head = malloc(sizeof *head);
	if (!head)
		return 1;
	head->next = NULL;
	head->v = 0;
	return 0;
}
static void teardown(void)
{
	struct item *p = head;
	while (p) {
		struct item *dead = p;
		p = p->next;
		free(dead);
	}
}
int run(void)
{
	int rc;
	if (setup())
		return -1;
	rc = probe();
	teardown();
	return rc;
}
