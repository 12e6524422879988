/* The last node's link must be set. */
//@ memory: safe
//@(UNTERMINATED) memory: unsafe
#include <stdlib.h>

struct sample {
	int value;
	struct sample *next;
};

static struct sample *samples;

int sample_add(int value)
{
	struct sample **end = &samples, *s = malloc(sizeof(*s));

	if (!s)
		return -1;
	s->value = value;
#ifndef UNTERMINATED
	s->next = NULL;
#endif
	while (*end) /* expect(UNTERMINATED): uninit */ /* allow(UNTERMINATED): invalid-deref */
		end = &(*end)->next;
	*end = s;
	return 0;
}

int sample_largest_step(void)
{
	int largest = 0;

#ifdef PAST_LAST
	for (struct sample *s = samples; s; s = s->next)
#else
	for (struct sample *s = samples; s && s->next; s = s->next) /* allow(UNTERMINATED): uninit */
#endif
		if (s->next->value - s->value > largest) /* expect(PAST_LAST): null-deref */ /* allow(UNTERMINATED): invalid-deref */
			largest = s->next->value - s->value;
	return largest;
}

void sample_drop_last(void)
{
	struct sample *s = samples;

	if (!s)
		return;
#ifndef ONLY_ONE
	if (!s->next) { /* allow(UNTERMINATED): uninit */
		samples = NULL;
		free(s); /* allow(UNTERMINATED): leak */
		return;
	}
#endif
	while (s->next->next) /* expect(ONLY_ONE): null-deref */ /* allow(UNTERMINATED): invalid-deref */
		s = s->next;
	free(s->next);
	s->next = NULL;
}
