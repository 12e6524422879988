/* Each file is fine alone, so the warning comes when they are linked. */
#include <stdio.h>
#include "table.h"

int main(void)
{
	struct table table = { NULL };
	struct login *login = table_add(&table, 1000);

	if (!login)
		return 1;
	login->requests++;
	printf("user %d has logged in\n", login->user);
	table_clear(&table);
	/* The bug: the table owned the login, and has freed it. Delete the next line. */
	printf("%d requests\n", login->requests);
	return 0;
}
