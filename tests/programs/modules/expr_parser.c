//@ memory: unknown
#include <stdlib.h>

#define MAX_DEPTH 64

struct expr {
	char op;
	struct expr *lhs;
	struct expr *rhs;
};

void expr_free(struct expr *e)
{
	if (!e)
		return;
	expr_free(e->lhs);
	expr_free(e->rhs);
	free(e);
}

static struct expr *parse(const char **cursor, int depth)
{
	char c = **cursor;
	struct expr *e;

	if (c == '\0' || depth > MAX_DEPTH)
		return NULL;
	(*cursor)++;
	e = calloc(1, sizeof(*e));
	if (!e)
		return NULL;
	e->op = c;
	if (c != '+' && c != '*')
		return e;
	e->lhs = parse(cursor, depth + 1);
	if (!e->lhs)
		goto fail;
	e->rhs = parse(cursor, depth + 1);
	if (!e->rhs) {
#ifdef BUG
		expr_free(e);
#else
		expr_free(e->lhs);
#endif
		goto fail;
	}
	return e;
fail:
	free(e); /* expect(BUG): double-free */
	return NULL;
}

struct expr *expr_parse_prefix(const char *text)
{
	struct expr *e = parse(&text, 0);

	if (e && *text != '\0') {
		expr_free(e);
		return NULL;
	}
	return e;
}

int expr_size(const struct expr *e)
{
	return e ? 1 + expr_size(e->lhs) + expr_size(e->rhs) : 0;
}
