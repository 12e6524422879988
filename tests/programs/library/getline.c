/* getline may move its buffer, which is the caller's to free even when nothing was read. */
//@ status counts: proved
#include <stdio.h>
#include <stdlib.h>

int counts(FILE *input)
{
	char *line = NULL;
	size_t capacity = 0;
	int count = 0;
	while (getline(&line, &capacity, input) > 0)
		count |= line[0];
	free(line);
	return count;
}

int forgets_on_failure(FILE *input)
{
	char *line = NULL;
	size_t capacity = 0;
	if (getline(&line, &capacity, input) < 0)
		return -1; /* expect: leak */
	free(line);
	return 0;
}

void keeps_the_old_line(FILE *input)
{
	char *line = NULL;
	size_t capacity = 0;
	if (getdelim(&line, &capacity, ';', input) > 0) {
		char *first = line;
		if (getdelim(&line, &capacity, ';', input) > 0)
			puts(first); /* expect: use-after-free */
	}
	free(line);
}

void passes_an_array(FILE *input)
{
	char buffer[16], *line = buffer;
	size_t capacity = sizeof(buffer);
	getline(&line, &capacity, input); /* expect: invalid-free */
}
