/* A STAILQ that lives on the stack. */
//@ memory: safe
#include <stdlib.h>
#include <sys/queue.h>

struct token {
	char letter;
	STAILQ_ENTRY(token) link;
};

STAILQ_HEAD(tokens, token);

static void drop(struct tokens *list)
{
	struct token *t;

	while ((t = STAILQ_FIRST(list)) != NULL) {
		STAILQ_REMOVE_HEAD(list, link);
		free(t);
	}
}

int count_tokens(const char *text)
{
	struct tokens list = STAILQ_HEAD_INITIALIZER(list);
	struct token *t;
	int count = 0;

	for (; *text; text++) {
		if (*text == ' ')
			continue;
		if (*text == '#')
#ifdef ON_COMMENT
			return count; /* expect(ON_COMMENT): leak */
#else
			break;
#endif
		t = malloc(sizeof(*t));
		if (!t)
			break;
		t->letter = *text;
		STAILQ_INSERT_TAIL(&list, t, link);
		count++;
	}
	drop(&list);
	return count;
}
