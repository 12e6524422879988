/* An iterator must not outlive its list, nor a child its parent. That is the caller's duty. */
//@ memory: unknown
#include <stdlib.h>

struct node {
	struct node *next;
	int value;
};

struct list {
	struct node *first;
};

struct iterator {
	struct list *list;
	struct node *at;
};

struct list *list_new(void)
{
	return calloc(1, sizeof(struct list));
}

struct node *list_push(struct list *l, int value)
{
	struct node *n = malloc(sizeof(*n));

	if (n) {
		*n = (struct node){ l->first, value };
		l->first = n;
	}
	return n;
}

void list_erase(struct list *l, struct node *n)
{
	struct node **at = &l->first;

	while (*at != n)
		at = &(*at)->next;
	*at = n->next;
	free(n);
}

int list_pop(struct list *l)
{
	struct node *n = l->first;
	int value = n->value;

	l->first = n->next;
	free(n);
	return value;
}

void list_free(struct list *l)
{
	while (l->first)
		list_pop(l);
	free(l);
}

struct iterator *iterator_new(struct list *l)
{
	struct iterator *it = malloc(sizeof(*it));

	if (it)
		*it = (struct iterator){ l, l->first };
	return it;
}

void iterator_rewind(struct iterator *it)
{
	it->at = it->list->first;
}

int iterator_next(struct iterator *it, int *value)
{
	if (!it->at)
		return 0;
	*value = it->at->value;
	it->at = it->at->next;
	return 1;
}

void iterator_free(struct iterator *it)
{
	free(it);
}
