/* format_new stores a new string in its first argument at each call. The first loop only makes the proof fail,
 * so that the search runs. */
//@ memory: unknown
#include <stdlib.h>

char *copy_new(const char *text);
int format_new(char **out, const char *how, ...);

char *join(char **old, unsigned old_count, char **words, unsigned count)
{
	char *all, *longer;

	for (unsigned i = 0; i < old_count; i++)
		free(old[i]);
	all = copy_new("");
	for (unsigned i = 0; i < count; i++) {
		format_new(&longer, "%s %s", all, words[i]);
		free(all);
		all = longer;
	}
	return all;
}
