/* The tail pointer points to the head while the list is empty. */
//@ memory: safe
//@ status append: proved
//@ status take: proved
//@ status count_up: proved
#include <stdlib.h>

struct node {
	struct node *next;
	int value;
};

struct queue {
	struct node *head, **tail;
};

void queue_init(struct queue *q)
{
	q->head = NULL;
	q->tail = &q->head;
}

int append(struct queue *q, int value)
{
	struct node *n = malloc(sizeof(*n));

	if (!n)
		return -1;
	n->next = NULL;
	n->value = value;
	*q->tail = n;
	q->tail = &n->next;
	return 0;
}

int take(struct queue *q)
{
	struct node *n = q->head;
	int value;

	if (!n)
		return -1;
	if (!(q->head = n->next))
		q->tail = &q->head;
	value = n->value;
	free(n);
	return value;
}

int append_if_first(struct queue *q, int value)
{
	if (q->head || append(q, value))
		return -1;
	return q->head->value;
}

struct node *count_up(int count)
{
	struct node *head = NULL, **tail = &head;

	for (int i = 0; i < count && (*tail = calloc(1, sizeof(**tail))); i++)
		tail = &(*tail)->next;
	return head;
}
