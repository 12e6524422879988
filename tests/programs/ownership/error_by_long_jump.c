/* A jump to the handler skips the rest of the function, and with it the free. */
//@ memory: unknown
//@ status parse: unknown
#include <setjmp.h>
#include <stdlib.h>

struct parser { jmp_buf trap; char *line; };

static void expect_digit(struct parser *parser, char letter)
{
	if (letter < '0' || letter > '9')
		longjmp(parser->trap, 1);
}

int parse(struct parser *parser, const char *text)
{
	if (setjmp(parser->trap)) {
		free(parser->line); /* expect(FREES_EARLY): double-free */
		parser->line = NULL;
		return -1;
	}
	parser->line = malloc(8);
#ifdef FREES_EARLY
	free(parser->line);
#endif
	expect_digit(parser, text[0]);
	return 0; /* expect(FREES_EARLY): use-after-free */
}
