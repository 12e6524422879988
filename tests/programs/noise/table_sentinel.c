/* Nothing writes the label of the last entry, so every walk stops there. */
//@ memory: unknown
#include <stdio.h>
struct way { int off; const char *label; int (*stop)(struct way *); };
int stop_first(struct way *);
static struct way ways[] = { { 0, "first", stop_first }, { 0, NULL, NULL } };

int ways_stop(void)
{
	for (struct way *w = ways; w->label; w++)
		if (w->stop && !w->off && w->stop(w))
			return -1;
	return 0;
}

void ways_print(void)
{
	for (struct way *w = ways; w->label; w++)
		puts(w->label);
}
