struct message {
	struct message *next;
	char *text;
};

struct queue {
	struct message *first;
	int length, limit;
};

struct message *message_new(const char *text);
void message_free(struct message *m);
/* Sets `*out` only if it returns 0. */
int message_parse(const char *line, struct message **out);
/* Takes `m` only if it returns 0. */
int queue_add(struct queue *q, struct message *m);
void message_free_all(struct message *m);
