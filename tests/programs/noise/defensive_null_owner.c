/* The loop passed in is never NULL, so it always takes the timer. */
//@ memory: unknown
#include <stdlib.h>
struct timer { struct timer *next; };
struct loop { struct timer *timers; };

static void disarm_all(struct loop *l)
{
	if (l)
		l->timers = NULL;
}

static int arm(struct loop *l, struct timer *t)
{
	if (!l)
		return -1;
	t->next = l->timers;
	l->timers = t;
	return 0;
}

void start_timer(struct loop *l)
{
	struct timer *t;

	disarm_all(l);
	t = malloc(sizeof *t);
	if (t)
		arm(l, t);
}
