/* A value is set exactly on the paths that go on to use it. */
//@ memory: unknown
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int parse(const char *text, int *value)
{
	if (*text < '0' || *text > '9')
		return -EINVAL;
	*value = *text - '0';
	return 0;
}

int is_large(const char *text)
{
	int value;

	return parse(text, &value) == 0 && value > 5;
}

static int load(char **out)
{
	if (!(*out = malloc(8)))
		return -errno;
	return 0;
}

int load_and_clear(void)
{
	char *block;
	int error = load(&block);

	if (error)
		return error;
	block[0] = 0;
	free(block);
	return 0;
}

int longest_run(const int *items, int count)
{
	int previous, run = 0, best = 0;

	for (int i = 0; i < count; i++) {
		run = i > 0 && items[i] == previous ? run + 1 : 1;
		previous = items[i];
		best = run > best ? run : best;
	}
	return best;
}

size_t count_lines(FILE *file)
{
	char *line = NULL;
	size_t size = 0, count = 0;

	while (getline(&line, &size, file) > 0)
		count += line[0] != '#';
	free(line);
	return count;
}

void chomp(FILE *file, char *out)
{
	char line[80];

	if (fgets(line, sizeof(line), file)) {
		line[strcspn(line, "\n")] = '\0';
		strcpy(out, line);
	}
}

char *format_number(int number)
{
	int length = snprintf(NULL, 0, "%d", number);
	char *text = malloc(length + 1);

	if (text)
		sprintf(text, "%d", number);
	return text;
}

int digit_count(unsigned number)
{
	char digits[10], *at = digits + sizeof(digits);

	do
		*--at = '0' + number % 10;
	while (number /= 10);
	return digits + sizeof(digits) - at;
}

int *two_passes(const int *items, int count)
{
	int positive = 0, *copy, *at;

	for (int i = 0; i < count; i++)
		positive += items[i] > 0;
	at = copy = malloc(positive * sizeof(int));
	for (int i = 0; copy && i < count; i++)
		if (items[i] > 0)
			*at++ = items[i];
	return copy;
}
