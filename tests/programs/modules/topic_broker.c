//@ memory: safe
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

struct topic {
	char *name;
	unsigned listeners;
	LIST_ENTRY(topic) link;
};

static LIST_HEAD(, topic) topics;

static int topic_adopt(char *name)
{
	struct topic *t;

	LIST_FOREACH(t, &topics, link) {
		if (strcmp(t->name, name) == 0) {
			t->listeners++;
			free(name);
			return 0;
		}
	}
	t = malloc(sizeof(*t));
	if (!t) {
#ifdef BUG
		free(name);
#endif
		return -1;
	}
	t->name = name;
	t->listeners = 1;
	LIST_INSERT_HEAD(&topics, t, link);
	return 0;
}

int broker_subscribe(const char *name)
{
	char *copy = strdup(name);

	if (!copy)
		return -1;
	if (topic_adopt(copy) < 0) {
		free(copy); /* expect(BUG): double-free */
		return -1;
	}
	return 0;
}

void broker_stop(void)
{
	struct topic *t;

	while ((t = LIST_FIRST(&topics))) {
		LIST_REMOVE(t, link);
		free(t->name);
		free(t);
	}
}
