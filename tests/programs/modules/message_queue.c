//@ memory: safe
#include <stdlib.h>
#include <sys/queue.h>

struct message {
	int channel;
	long payload;
	TAILQ_ENTRY(message) entries;
};

static TAILQ_HEAD(, message) queue = TAILQ_HEAD_INITIALIZER(queue);

int mq_send(int channel, long payload)
{
	struct message *m = malloc(sizeof(*m));

	if (!m)
		return -1;
	m->channel = channel;
	m->payload = payload;
	TAILQ_INSERT_TAIL(&queue, m, entries);
	return 0;
}

void mq_close_channel(int channel)
{
#ifdef BUG
	struct message *m;
#else
	struct message *m, *next;
#endif

#ifdef BUG
	TAILQ_FOREACH(m, &queue, entries) { /* expect(BUG): use-after-free */
#else
	for (m = TAILQ_FIRST(&queue); m; m = next) {
		next = TAILQ_NEXT(m, entries);
#endif
		if (m->channel == channel) {
			TAILQ_REMOVE(&queue, m, entries);
			free(m);
		}
	}
}

void mq_shutdown(void)
{
	struct message *m;

	while ((m = TAILQ_FIRST(&queue))) {
		TAILQ_REMOVE(&queue, m, entries);
		free(m);
	}
}
