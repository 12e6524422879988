//@ options: --entry=main
//@ memory: unknown
#include "harness.h"

#define LEVELS 3

struct node {
	struct node *next[LEVELS];
	int key;
};

int main(void)
{
	struct node head = { 0 };

	while (any_int()) {
		struct node *n = xcalloc(1, sizeof(*n)), *at = &head;
		int height = any_between(1, LEVELS);

		n->key = any_int();
		for (int level = LEVELS - 1; level >= 0; level--) {
			while (at->next[level] && at->next[level]->key < n->key)
				at = at->next[level];
			if (level < height) {
				n->next[level] = at->next[level];
				at->next[level] = n;
			}
		}
	}
	for (struct node *n = head.next[0], *next; n; n = next) {
		next = n->next[0];
		free(n);
	}
	return 0;
}
