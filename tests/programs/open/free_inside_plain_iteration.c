#include <stdlib.h>
#include "klist.h"

struct job {
	int done;
	struct list_head link;
};

struct entry {
	int key;
	struct hlist_node hash;
};

struct node {
	struct node *next;
};

void reap(struct list_head *jobs)
{
	struct job *j;

	list_for_each_entry(j, jobs, link) { /* expect: use-after-free */
		if (j->done) {
			list_del(&j->link);
			free(j);
		}
	}
}

void empty_bucket(struct hlist_head *bucket)
{
	struct entry *e;

	hlist_for_each_entry(e, bucket, hash) /* expect: use-after-free */
		free(e);
}

void free_all(struct node *n)
{
	for (; n; n = n->next) /* expect: use-after-free */
		free(n);
}

void unlink_done(struct list_head *jobs)
{
	struct job *j;

	list_for_each_entry(j, jobs, link)
		if (j->done) /* expect: invalid-deref */
			list_del(&j->link);
}
