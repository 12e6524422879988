#include <stdlib.h>
#include "table.h"

struct login *table_add(struct table *table, int user)
{
	struct login *login = malloc(sizeof(*login));

	if (!login)
		return NULL;
	login->user = user;
	login->requests = 0;
	login->next = table->first;
	table->first = login;
	return login;
}

void table_clear(struct table *table)
{
	while (table->first) {
		struct login *login = table->first;

		table->first = login->next;
		free(login);
	}
}
