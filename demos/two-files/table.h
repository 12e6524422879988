#ifndef TABLE_H
#define TABLE_H

struct login {
	int user;
	int requests;
	struct login *next;
};

struct table {
	struct login *first;
};

/* Returns NULL if there is no memory. */
struct login *table_add(struct table *table, int user);
void table_clear(struct table *table);

#endif
