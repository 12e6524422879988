/* A nonzero *blame tells the only caller to release the packet. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/slab.h>
struct packet { int size, kind, at; };
struct queue { struct packet *last; int closed; };
void complain_and_free(struct packet *, int);
int check(struct queue *);
int take(struct queue *q, struct packet *p, int *blame)
{
	int err = -2;
	if (q->closed)
		goto bad;
	if (p->size > 999) {
		*blame = 4;
		return -1;
	}
	err = -22;
	if (p->kind)
		goto bad;
	if (check(q))
		goto bad;
	if (p->at) {
		kfree(p);
		return -22;
	}
	q->last = p;
	return 0;
bad:
	kfree(p);
	return err;
}
int receive(struct queue *q, struct packet *p)
{
	int blame = 0, r = take(q, p, &blame);
	if (blame)
		complain_and_free(p, blame);
	return r;
}
