#include <string.h>

struct cursor {
	const char *at;
};

static const char *digit(int value)
{
	char text[2] = { '0' + value % 10 };
	const char *result = text;

	return result;
}

int digit_width(int value)
{
	return strlen(digit(value)); /* expect: use-after-scope */
}

static void rewind_to_default(struct cursor *c)
{
	char fallback[] = "none";

	c->at = fallback;
}

int peek_default(struct cursor *c)
{
	rewind_to_default(c);
	return *c->at; /* expect: use-after-scope */
}
