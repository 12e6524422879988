/* Each loop frees the first node until none is left. The head changes only through a back pointer. */
//@ memory: safe
//@ status drain_list: proved
//@ status drain_tailq: proved
//@ status drain_stailq: proved
//@ status drain_list_head: proved
//@ status drain_list_head_backwards: proved
//@ status drain_hlist: proved
#include <stdlib.h>
#include <sys/queue.h>

struct item {
	int value;
	LIST_ENTRY(item) in_list;
};

struct task {
	int value;
	TAILQ_ENTRY(task) in_tailq;
};

struct note {
	int value;
	STAILQ_ENTRY(note) in_stailq;
};

LIST_HEAD(items, item);
TAILQ_HEAD(tasks, task);
STAILQ_HEAD(notes, note);

void drain_list(struct items *head)
{
	while (!LIST_EMPTY(head)) {
		struct item *first = LIST_FIRST(head);

		LIST_REMOVE(first, in_list);
		free(first);
	}
}

void drain_tailq(struct tasks *head)
{
	struct task *first;

	while ((first = TAILQ_FIRST(head)) != NULL) {
		TAILQ_REMOVE(head, first, in_tailq);
		free(first);
	}
}

void drain_stailq(struct notes *head)
{
	while (!STAILQ_EMPTY(head)) {
		struct note *first = STAILQ_FIRST(head);

		STAILQ_REMOVE(head, first, note, in_stailq);
		free(first);
	}
}

#undef LIST_HEAD
#include "klist.h"

struct job {
	int value;
	struct list_head link;
};

struct entry {
	int value;
	struct hlist_node hash;
};

void drain_list_head(struct list_head *head)
{
	while (!list_empty(head)) {
		struct job *first = list_first_entry(head, struct job, link);

		list_del(&first->link);
		free(first);
	}
}

void drain_list_head_backwards(struct list_head *head)
{
	while (!list_empty(head)) {
		struct job *last = list_last_entry(head, struct job, link);

		list_del(&last->link);
		free(last);
	}
}

void drain_hlist(struct hlist_head *head)
{
	while (!hlist_empty(head)) {
		struct entry *first = hlist_entry(head->first, struct entry, hash);

		hlist_del(&first->hash);
		free(first);
	}
}
