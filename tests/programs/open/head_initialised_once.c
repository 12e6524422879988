/* A head that a callback initialises is not unset, even where its NULL has been copied into a node. */
//@ memory: safe
struct link {
	struct link *next, *prev;
};

static struct link waiting;

void run_once(void (*callback)(void));

static void init_queue(void)
{
	waiting.next = waiting.prev = &waiting;
}

void submit(struct link *node)
{
	run_once(init_queue);
	node->next = &waiting;
	node->prev = waiting.prev;
	node->prev->next = node;
	waiting.prev = node;
}
