/* Named values with owned strings. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>
#include "klist.h"

struct variable {
	char *name;
	char *value;
	struct list_head link;
};

static LIST_HEAD(variables);

int env_set(const char *name, const char *value)
{
	struct variable *v;
	char *copy = strdup(value);

	if (!copy)
		return -1;
	list_for_each_entry(v, &variables, link) {
		if (strcmp(v->name, name) == 0) {
#ifndef OVERWRITES
			free(v->value);
#endif
			v->value = copy; /* expect(OVERWRITES): leak */
			return 0;
		}
	}
	v = malloc(sizeof(*v));
	if (!v)
		goto no_variable;
	v->value = copy;
	v->name = strdup(name);
	if (!v->name)
		goto no_name;
	list_add(&v->link, &variables);
	return 0;
no_name:
#ifdef UNWINDS_TWICE
	free(v->value);
#endif
	free(v);
no_variable:
	free(copy); /* expect(UNWINDS_TWICE): double-free */
	return -1;
}

void env_clear(void)
{
	struct variable *v, *n;

	list_for_each_entry_safe(v, n, &variables, link) {
		list_del(&v->link);
		free(v->name);
		free(v->value);
		free(v);
	}
}
