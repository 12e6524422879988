/* What a costly callee leaves in a field is not something that the caller's caller has supplied. */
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

static void reset(struct meter *m, int rounds)
{
	settle(m, rounds);
	m->label = "default";
#ifdef TOO_WIDE
	m->width = 100;
#else
	m->width = 90;
#endif
}

static int try_label(struct meter *m, char *label, int rounds)
{
	settle(m, rounds);
	m->label = label;
	m->label = NULL;
	return m->rises;
}

int last_column(struct meter *m, int rounds)
{
	char columns[8] = { 0 };

	reset(m, rounds);
#ifdef FREES_LITERAL
	free(m->label); /* expect(FREES_LITERAL): invalid-free */
#endif
	return columns[m->width / 12]; /* expect(TOO_WIDE): out-of-bounds */
}

int score(struct meter *m, int rounds)
{
	char *label = malloc(4);
	int result;

	if (!label)
		return 0;
	result = try_label(m, label, rounds);
#ifndef TRUSTS_CALLEE_TO_KEEP
	free(label);
#endif
	return result; /* expect(TRUSTS_CALLEE_TO_KEEP): leak */
}
