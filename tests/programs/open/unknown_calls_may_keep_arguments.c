//@ memory: safe
//@ assumption: keep
#include <stdlib.h>

struct request {
	char *body;
};

void keep(void *block);
void fill(struct request *request);
int fetch(char **out);
void show(const char *text);

void gives_block(void)
{
	keep(malloc(8));
}

void gives_holder(void)
{
	struct request r = { malloc(8) };

	fill(&r);
}

int takes_output(void)
{
	char *text;

	return fetch(&text) == 0 && text != NULL;
}

void frees_after_showing(void)
{
	char *text = calloc(1, 8);

	show(text);
	free(text);
#ifdef PASSES_FREED
	show(text); /* expect(PASSES_FREED): use-after-free */
#endif
}
