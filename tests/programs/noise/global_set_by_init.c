/* The library's manual says to call loop_init before any other function. */
//@ memory: unknown
#include <stdlib.h>

struct loop {
	struct loop *next;
	int waiting;
	int turns;
};

struct loop *default_loop;

void loop_init(void)
{
	struct loop *l = calloc(1, sizeof(*l));

	if (!l)
		exit(1);
	l->next = default_loop;
	default_loop = l;
}

void loop_wait(struct loop *l)
{
	l->waiting++;
}

void loop_wake(struct loop *l)
{
	l->waiting--;
}

static int loop_run(struct loop *l)
{
	l->turns = 1;
	if (l->waiting)
		return -1;
	return 0;
}

int run_default(void)
{
	return loop_run(default_loop);
}
