/* The models know less than the library does, and what they do not know confirms nothing. */
//@ options: --entry=main
//@ memory: unknown
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include "harness.h"

static void never(int condition)
{
	if (condition)
		*(volatile int *)NULL = 0;
}

int main(void)
{
	char *text = any_string(), digits[12], pair[] = "key=value";
	int number = 0;

	never(strcmp(text, text) != 0);
	never(strcmp(text, "ab") == 0 && text[1] != 'b');
	never(memcmp(pair, "key", 3) != 0);
	never(strncmp(pair, "key=", 4) != 0);
	never(strchr(pair, '=') != pair + 3);
	never(strstr(pair, "val") == NULL);
	never(strcspn(pair, "=") != 3);
	never(atoi("12") != 12);
	never(strtol("12", NULL, 10) != 12);
	never(isdigit('a') || toupper('a') != 'A');
	never(sprintf(digits, "%d", any_between(0, 9)) != 1);
	never(sscanf("7", "%d", &number) != 1 || number != 7);
	never(strtok(pair, "=") == NULL);
	free(text);
	return 0;
}
