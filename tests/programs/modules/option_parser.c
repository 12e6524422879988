/* SLIST inside a handle, with owned strings. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

struct option {
	char *text;
	SLIST_ENTRY(option) link;
};

struct options {
	SLIST_HEAD(, option) list;
};

struct options *options_new(void)
{
	struct options *o = malloc(sizeof(*o));

	if (o)
		SLIST_INIT(&o->list);
	return o;
}

int options_add(struct options *o, const char *text)
{
	struct option *opt = malloc(sizeof(*opt));

	if (!opt)
		return -1;
	opt->text = strdup(text);
	if (!opt->text) {
		free(opt);
		return -1;
	}
#ifdef SKIPS_DASH
	if (opt->text[0] == '-')
		opt->text++;
#endif
	SLIST_INSERT_HEAD(&o->list, opt, link);
	return 0;
}

void options_free(struct options *o)
{
	while (!SLIST_EMPTY(&o->list)) {
		struct option *opt = SLIST_FIRST(&o->list);

		SLIST_REMOVE_HEAD(&o->list, link);
#ifndef KEEPS_TEXT
		free(opt->text); /* expect(SKIPS_DASH): invalid-free */
#endif
		free(opt); /* expect(KEEPS_TEXT): leak */
	}
	free(o);
}
