/* Move-to-front in a singly linked list, with an inline key. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

struct word {
	struct word *next;
	int count;
	char text[];
};

static struct word *words;

int word_seen(const char *text)
{
	struct word *w, *prev = NULL;

	for (w = words; w; prev = w, w = w->next) {
		if (strcmp(w->text, text) != 0)
			continue;
		if (prev) {
#ifdef WRONG_ORDER
			w->next = words; /* expect(WRONG_ORDER): leak */
			prev->next = NULL;
#else
			prev->next = w->next;
			w->next = words;
#endif
			words = w;
		}
		return ++w->count;
	}
	w = malloc(sizeof(*w) + strlen(text) + 1);
	if (!w)
		return -1;
	strcpy(w->text, text);
	w->count = 1;
	w->next = words;
	words = w;
	return 1;
}
