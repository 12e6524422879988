/* The table ends in NULL, so the walk stops inside it. */
//@ memory: unknown
//@ options: sentinel_table_library.c
#include <stdio.h>
void get_names(const char ***out);
void show(void)
{
	const char **all = NULL, **p;
	get_names(&all);
	p = all;
	while (p && *p) {
		fputs(p == all ? "[" : " ", stdout);
		fputs(*p++, stdout);
	}
}
