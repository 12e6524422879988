/* Who frees a block is decided by a flag, a result or a comparison. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

struct text {
	char *data;
	int is_owned;
};

struct slot {
	char *value;
};

int try_adopt(char *block);
void on_done(void (*callback)(void *), void *argument);

void text_borrow(struct text *t, char *data)
{
	if (t->is_owned)
		free(t->data);
	t->data = data;
	t->is_owned = 0;
}

int text_own(struct text *t)
{
	char *copy;

	if (t->is_owned)
		return 0;
	if (!(copy = strdup(t->data)))
		return -1;
	t->data = copy;
	t->is_owned = 1;
	return 0;
}

void offer(void)
{
	char *block = malloc(8);

	if (block && try_adopt(block) < 0)
		free(block);
}

void free_later(void)
{
	on_done(free, malloc(8));
}

void slot_set(struct slot *s, char *value)
{
	if (s->value != value)
		free(s->value);
	s->value = value;
}

void publish_once(char **shared)
{
	char *mine = malloc(8), *expected = NULL;

	if (!__atomic_compare_exchange_n(shared, &expected, mine, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST))
		free(mine);
}

static const char *expand(const char *name, char **owned)
{
	*owned = name[0] == '~' ? strdup(name + 1) : NULL;
	return *owned ? *owned : name;
}

size_t expanded_length(const char *name)
{
	char *owned;
	size_t length = strlen(expand(name, &owned));

	free(owned);
	return length;
}
