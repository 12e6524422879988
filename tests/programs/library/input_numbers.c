/* A number from input is not the caller's: no contract bounds it, and a warning may give it any value. */
//@ status checks_both_ends: proved
//@ status short_text: proved
//@ status month_name: proved
//@ status callers_text: proved
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

int scans(void)
{
	int prices[4] = { 0 }, choice;
	if (scanf("%d", &choice) != 1 || choice < 0)
		return -1;
	return prices[choice]; /* expect: out-of-bounds */
}

int checks_both_ends(void)
{
	int prices[4] = { 0 }, choice;
	if (scanf("%d", &choice) != 1 || choice < 0 || choice > 3)
		return -1;
	return prices[choice];
}

int parses_a_line(FILE *input)
{
	char line[16];
	int prices[4] = { 0 };
	if (!fgets(line, sizeof(line), input))
		return -1;
	long choice = strtol(line, NULL, 10);
	return choice > 3 ? -1 : prices[choice]; /* expect: out-of-bounds */
}

int short_text(void)
{
	int counts[100] = { 0 }, value;
	return scanf("%2d", &value) == 1 && value >= 0 ? counts[value] : -1;
}

int parses_the_environment(void)
{
	int levels[4] = { 0 };
	const char *level = getenv("LEVEL");
	return level ? levels[atoi(level)] : 0; /* expect: out-of-bounds */
}

int callers_text(const char *text)
{
	int levels[4] = { 0 };
	return levels[atoi(text)];
}

int counts_the_end(FILE *input)
{
	int counts[256] = { 0 };
	return counts[getc(input)]; /* expect: out-of-bounds */
}

int tests_the_class(FILE *input)
{
	int counts[10] = { 0 }, next = getc(input);
	return isdigit(next) ? counts[next - '0'] : -1;
}

int tests_the_class_by_call(FILE *input)
{
	int counts[10] = { 0 }, next = getc(input);
	return (isdigit)(next) ? counts[next - '0'] : -1;
}

void trusts_a_length(int socket)
{
	unsigned char len;
	char name[64];
	if (read(socket, &len, 1) == 1)
		read(socket, name, len); /* expect: out-of-bounds */
}

int month_name(time_t when)
{
	static const char initials[12] = "JFMAMJJASOND";
	struct tm date;
	return gmtime_r(&when, &date) ? initials[date.tm_mon] : 0;
}

int tests_against_a_set(void)
{
	int counts[3] = { 0 }, next = getchar();
	return next && strchr("abc", next) ? counts[next - 'a'] : -1;
}

int scans_digits(void)
{
	char digits[3];
	int counts[100] = { 0 };
	return scanf("%2[0-9]", digits) == 1 ? counts[atoi(digits)] : -1;
}

int tests_before_copying(FILE *input)
{
	char line[8], copy[8];
	int counts[10] = { 0 };
	if (!fgets(line, sizeof(line), input) || line[0] < '0' || line[0] > '9')
		return -1;
	return counts[strcpy(copy, line)[0] - '0'];
}

void prints_any_number(void)
{
	char text[8];
	int value;
	if (scanf("%d", &value) == 1)
		sprintf(text, "%d", value); /* expect: out-of-bounds */
}

int parses_what_it_has_scanned(FILE *input)
{
	char line[16];
	int prices[4] = { 0 }, choice;
	if (!fgets(line, sizeof(line), input) || sscanf(line, "%d", &choice) != 1 || choice < 0 || choice > 3)
		return -1;
	return prices[atoi(line)];
}

int scans_what_it_has_parsed(FILE *input)
{
	char line[16];
	int prices[4] = { 0 }, choice;
	if (!fgets(line, sizeof(line), input) || atol(line) < 0 || atol(line) > 3)
		return -1;
	return sscanf(line, "%d", &choice) == 1 ? prices[choice] : -1;
}

int checks_the_first_of_two(FILE *input)
{
	char line[16];
	int prices[4] = { 0 }, row, column;
	if (!fgets(line, sizeof(line), input) || sscanf(line, "%d %d", &row, &column) != 2 || row < 0 || row > 3)
		return -1;
	return prices[column]; /* expect: out-of-bounds */
}
