//@ memory: safe
#include <stdlib.h>

struct track {
	int id;
	struct track *next;
};

static struct track *playlist;

int playlist_prepend(int id)
{
	struct track *t = malloc(sizeof(*t));

	if (!t)
		return -1;
	t->id = id;
	t->next = playlist;
	playlist = t;
	return 0;
}

static struct track *reverse(struct track *t)
{
	struct track *done = NULL;

	while (t) {
		struct track *rest = t->next;

		t->next = done;
		done = t;
		t = rest;
	}
	return done;
}

void playlist_flip_second_half(void)
{
	struct track *slow = playlist, *fast;

	if (!slow)
		return;
	fast = slow->next;
#ifdef BUG
	while (fast) {
		fast = fast->next->next; /* expect(BUG): null-deref */
#else
	while (fast && fast->next) {
		fast = fast->next->next;
#endif
		slow = slow->next;
	}
	slow->next = reverse(slow->next);
}

void playlist_clear(void)
{
	struct track *t, *next;

	for (t = playlist; t; t = next) {
		next = t->next;
		free(t);
	}
	playlist = NULL;
}
