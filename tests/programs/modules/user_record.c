/* Fixed fields, and sizes taken from the wrong expression. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

struct user {
	int uid;
	int is_admin;
	char name[16];
};

struct user *user_new(int uid, const char *name)
{
	size_t length = strlen(name);
	struct user *u;

#ifdef FULL_NAME
	if (length > sizeof(u->name))
#else
	if (length >= sizeof(u->name))
#endif
		return NULL;
#ifdef POINTER_SIZE
	u = malloc(sizeof(u));
#else
	u = malloc(sizeof(*u));
#endif
	if (!u)
		return NULL;
	u->uid = uid;
	u->is_admin = uid == 0;
	strcpy(u->name, name); /* expect(FULL_NAME): out-of-bounds */ /* expect(POINTER_SIZE): out-of-bounds */
	return u;
}

const char *user_role(const struct user *u)
{
	if (u->is_admin)
		return "admin";
	return "user";
}

void user_free(struct user *u)
{
	free(u);
}
