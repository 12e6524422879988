//@ memory: unknown
#include <stdlib.h>
#include <uthash.h>

struct user {
	int id;
	UT_hash_handle hh;
};

static struct user *users;

void user_add(int id)
{
	struct user *u;

	HASH_FIND_INT(users, &id, u);
	if (u || !(u = malloc(sizeof(*u))))
		return;
	u->id = id;
	HASH_ADD_INT(users, id, u);
}

void user_clear(void)
{
	struct user *u, *next;

	HASH_ITER(hh, users, u, next) {
		HASH_DEL(users, u);
		free(u);
	}
}

void table_clear(struct user **table)
{
	while (*table) {
		struct user *u = *table;

		HASH_DEL(*table, u);
		free(u);
	}
}
