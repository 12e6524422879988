/* must_alloc returns NULL only for size 0, and the width is always positive. */
//@ memory: unknown
#include <stdlib.h>
struct screen { int width; };
static void *must_alloc(size_t n)
{
	void *p = malloc(n);
	if (!p && n)
		exit(1);
	return p;
}
void set_width(struct screen *s, int w)
{
	s->width = w > 0 && w < 999 ? w : 80;
}
static void terminate(char *out, size_t n)
{
	size_t i = 0;
	while (i + 1 < n)
		out[i++] = '-';
	out[i] = 0;
}
char *rule(struct screen *s)
{
	size_t n = 3 * s->width;
	char *line = must_alloc(n);
	terminate(line, n);
	return line;
}
