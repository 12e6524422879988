/* Operations that pass through states in which a list is not well formed. */
//@ memory: unknown
#include <stdlib.h>
#include "klist.h"

struct job {
	int key;
	struct list_head link;
};

void reverse(struct list_head *head)
{
	struct list_head *at = head;

	do {
		struct list_head *next = at->next;

		at->next = at->prev;
		at->prev = next;
		at = next;
	} while (at != head);
}

void replace(struct list_head *old, struct list_head *new)
{
	new->next = old->next;
	new->next->prev = new;
	new->prev = old->prev;
	new->prev->next = new;
}

void rebuild_without_odd(struct list_head *head)
{
	struct list_head *at = head->next;

	INIT_LIST_HEAD(head);
	while (at != head) {
		struct job *j = list_entry(at, struct job, link);

		at = at->next;
		if (j->key & 1)
			free(j);
		else
			list_add_tail(&j->link, head);
	}
}

void free_prefix(struct list_head *head, int limit)
{
	struct job *j, *next;

	list_for_each_entry_safe(j, next, head, link) {
		if (j->key > limit)
			break;
		free(j);
	}
	head->next = &j->link;
	j->link.prev = head;
}

void move_all(struct list_head *from, struct list_head *to)
{
	struct job *j, *next;

	list_for_each_entry_safe(j, next, from, link)
		list_add_tail(&j->link, to);
	INIT_LIST_HEAD(from);
}

void swap_heads(struct list_head *a, struct list_head *b)
{
	LIST_HEAD(spare);

	list_splice_init(a, &spare);
	list_splice_init(b, a);
	list_splice_init(&spare, b);
}

void restart_after_each_removal(struct list_head *head, int key)
{
	struct job *j;

again:
	list_for_each_entry(j, head, link) {
		if (j->key == key) {
			list_del(&j->link);
			free(j);
			goto again;
		}
	}
}

struct job *grow(struct job *j)
{
	struct job *moved = realloc(j, 2 * sizeof(*j));

	if (moved) {
		moved->link.next->prev = &moved->link;
		moved->link.prev->next = &moved->link;
	}
	return moved;
}
