//@ memory: safe
#include <stdlib.h>

char *grow_local(void)
{
	char *p = malloc(8);

#ifdef LOCAL
	p = realloc(p, 16); /* expect(LOCAL): leak */
#else
	char *bigger = realloc(p, 16);

	if (!bigger)
		free(p);
	p = bigger;
#endif
	return p;
}

struct buffer {
	char *data;
	size_t size;
};

int grow_member(struct buffer *b)
{
#ifdef MEMBER
	b->data = realloc(b->data, 64); /* expect(MEMBER): leak */
	if (!b->data)
		return -1;
#else
	char *bigger = realloc(b->data, 64);

	if (!bigger)
		return -1;
	b->data = bigger;
#endif
	b->size = 64;
	return 0;
}
