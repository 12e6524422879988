/* A circular, doubly linked list that is embedded in its elements, with the names that Linux uses. */
#ifndef LIST_H
#define LIST_H

#include <stddef.h>

struct list_head {
	struct list_head *next, *prev;
};

#define LIST_HEAD(name) struct list_head name = { .next = &name, .prev = &name }

#define list_entry(link, type, member) ((type *)((char *)(link) - offsetof(type, member)))

#define list_for_each_entry(item, head, member)                          \
	for (item = list_entry((head)->next, __typeof__(*item), member); \
	     &item->member != (head);                                    \
	     item = list_entry(item->member.next, __typeof__(*item), member))

/* Reads the following element before the body runs, so that the body may remove the current one. */
#define list_for_each_entry_safe(item, following, head, member)                     \
	for (item = list_entry((head)->next, __typeof__(*item), member);            \
	     &item->member != (head) &&                                             \
	     (following = list_entry(item->member.next, __typeof__(*item), member), 1); \
	     item = following)

static inline void list_add_tail(struct list_head *link, struct list_head *head)
{
	struct list_head *last = head->prev;

	link->prev = last;
	link->next = head;
	last->next = link;
	head->prev = link;
}

static inline void list_del(struct list_head *link)
{
	link->prev->next = link->next;
	link->next->prev = link->prev;
}

#endif
