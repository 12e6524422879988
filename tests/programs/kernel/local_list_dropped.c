/* The nodes come from another file. On a failure, those already collected are still this function's. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct rule { struct list_head link; int port; };

struct rule *rule_create(int port);
void rules_destroy(struct list_head *rules);
int rules_commit(struct list_head *rules);

int rules_load(int first, int last)
{
	LIST_HEAD(rules);

	for (int port = first; port < last; port++) {
		struct rule *rule = rule_create(port);

		if (!rule) {
#ifndef FAULTY
			rules_destroy(&rules);
#endif
			return -12; /* expect(FAULTY): leak */
		}
		list_add(&rule->link, &rules);
	}
	return rules_commit(&rules);
}
