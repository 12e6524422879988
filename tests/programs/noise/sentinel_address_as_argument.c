/* &self is only a marker that some callers pass as 'arg'. A widget is never at that address. */
//@ memory: unknown
struct timer {
	long due[8];
	void *arg;
};

struct widget {
	long id;
	struct timer timer;
};

static void *self;

void *timer_self(void)
{
	return &self;
}

void timer_set(struct timer *t, void *arg)
{
	if (arg == &self)
		arg = t;
	t->arg = arg;
}

void widget_arm(struct widget *w)
{
	timer_set(&w->timer, w);
}
