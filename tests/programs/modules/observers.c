/* Callbacks that may unsubscribe while the list is walked. */
//@ memory: unknown
#include <stdlib.h>

struct observer {
	void (*notify)(struct observer *self, int value);
	int threshold;
	struct observer *next;
};

static struct observer *observers;
static int alarms;

static void count(struct observer *self, int value)
{
	alarms += value > self->threshold;
}

static void count_once(struct observer *self, int value)
{
	struct observer **at = &observers;

	if (value <= self->threshold)
		return;
	alarms++;
	while (*at != self)
		at = &(*at)->next;
	*at = self->next;
	free(self);
}

int observe(int threshold, int once)
{
	struct observer *o = malloc(sizeof(*o));

	if (!o)
		return -1;
	o->notify = once ? count_once : count;
	o->threshold = threshold;
	o->next = observers;
	observers = o;
	return 0;
}

int publish(int value)
{
#ifdef UNSAFE_WALK
	for (struct observer *o = observers; o; o = o->next) /* expect(UNSAFE_WALK): use-after-free */
		o->notify(o, value);
#else
	for (struct observer *o = observers, *next; o; o = next) {
		next = o->next;
		o->notify(o, value);
	}
#endif
	return alarms;
}
