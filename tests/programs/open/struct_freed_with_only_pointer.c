//@ memory: safe
#include <stdlib.h>

struct stream {
	char *input, *output;
};

struct stream *stream_open(void)
{
	struct stream *s = malloc(sizeof(*s));

	if (!s)
		return NULL;
	s->input = malloc(64);
	s->output = malloc(64);
	if (s->input && s->output)
		return s;
#ifndef ON_ERROR
	free(s->input);
#endif
	free(s->output);
	free(s); /* expect(ON_ERROR): leak */
	return NULL;
}

void stream_close(struct stream *s)
{
	free(s->input);
#ifndef ON_CLOSE
	free(s->output);
#endif
	free(s); /* expect(ON_CLOSE): leak */
}
