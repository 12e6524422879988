//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct letter {
	int sender;
	long body;
	struct list_head link;
};

static LIST_HEAD(inbox);

static void fifo_push(struct list_head *fifo, struct list_head *item)
{
	list_add_tail(item, fifo);
}

static struct list_head *fifo_pop(struct list_head *fifo)
{
	struct list_head *item = fifo->next;

	if (item == fifo)
		return NULL;
	list_del(item);
	return item;
}

int mailbox_post(int sender, long body)
{
	struct letter *l = malloc(sizeof(*l));

	if (!l)
		return -1;
	l->sender = sender;
	l->body = body;
	fifo_push(&inbox, &l->link);
	return 0;
}

int mailbox_receive(long *body)
{
	struct list_head *item = fifo_pop(&inbox);
	struct letter *l;

	if (!item)
		return -1;
	l = container_of(item, struct letter, link);
	*body = l->body;
	free(l);
	return 0;
}

int mailbox_bounce(int sender)
{
	LIST_HEAD(keep);
	struct list_head *item;
	int bounced = 0;

	while ((item = fifo_pop(&inbox)) != NULL) {
		if (container_of(item, struct letter, link)->sender != sender) {
			fifo_push(&keep, item);
			continue;
		}
#ifdef BUG
		free(item); /* expect(BUG): invalid-free */
#else
		free(container_of(item, struct letter, link));
#endif
		bounced++;
	}
	list_splice_init(&keep, &inbox);
	return bounced;
}
