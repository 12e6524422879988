/* The last exit needs two words, and the loop that frees them must not take all the steps. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>

const char *next_word(void);
int show(int count);

int offer(char **old, int old_count)
{
	char *words[4];
	const char *word;
	int count = 0;

	for (int i = 0; i < old_count; i++)
		free(old[i]);
	while (count < 2 && (word = next_word()) && (words[count] = strdup(word)))
		count++;
	if (count == 0)
		return 0;
	if (count == 1) {
		free(words[0]);
		return 1;
	}
	free(words[0]);
#ifndef FAULTY
	free(words[1]);
#endif
	return show(count); /* expect(FAULTY): leak */
}
