/* The cases of a costly callee give the size of a new block, and the result for which an argument is freed. */
//@ memory: safe
#include <stdlib.h>

struct meter {
	char *label;
	int width, high, low, rises, falls;
};

static void settle(struct meter *m, int rounds)
{
	for (int i = 0; i < rounds; i++) {
		if (m->high > i)
			m->rises++;
		else if (m->low > i)
			m->falls++;
		else
			m->low--;
		if (m->rises == 3)
			m->high = 0;
		if (m->falls == 5)
			m->rises = 1;
	}
}

static char *new_label(struct meter *m, int rounds)
{
	settle(m, rounds);
	return malloc(m->rises ? 4 : 8);
}

static int consume(struct meter *m, char *label, int rounds)
{
	settle(m, rounds);
	if (!m->falls)
		return 0;
	free(label);
	return 1;
}

void cycle(struct meter *m, int rounds)
{
	char *label = new_label(m, rounds);

	if (!label)
		return;
	label[3] = 0;
#ifdef ASSUMES_LONG_LABEL
	label[7] = 0; /* expect(ASSUMES_LONG_LABEL): out-of-bounds */
#endif
#if defined ALWAYS_FREES
	consume(m, label, rounds);
	free(label); /* expect(ALWAYS_FREES): double-free */
#elif defined NEVER_FREES
	consume(m, label, rounds);
#else
	if (!consume(m, label, rounds))
		free(label);
#endif
} /* expect(NEVER_FREES): leak */
