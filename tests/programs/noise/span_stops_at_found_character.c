/* strchr has found the character, so strcspn stops on it and the terminator is not overwritten. */
//@ memory: unknown
#include <stdio.h>
#include <string.h>

void show_first(const char *text)
{
	char copy[64] = "";
	static char out[64];
	char *word;

	snprintf(copy, sizeof copy, "%s", text);
	word = strtok(copy, ",");
	if (word && strchr(word, '+')) {
		word[strcspn(word, "+")] = ' ';
		snprintf(out, sizeof out, "%s", word);
	}
}
