/* An array member is overrun although the struct is not. Leaving one in the ways that C code does is no fault. */
//@ status clear_names: proved
//@ status owner_of: proved
//@ status new_packet: proved
//@ memory: safe
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

struct user {
	int id;
	char first[8];
	char last[8];
	int scores[4];
	int age;
};

struct packet {
	int length;
	char data[1];
};

void reset(struct user *u)
{
#ifdef ONE_MORE
	for (int i = 0; i <= 4; i++)
#else
	for (int i = 0; i < 4; i++)
#endif
		u->scores[i] = 0; /* expect(ONE_MORE): out-of-bounds */
}

void clear_names(struct user *u)
{
#ifdef INTO_THE_NEXT
	memset(u->first, 0, 11); /* expect(INTO_THE_NEXT): out-of-bounds */
#else
	memset(u->first, 0, sizeof(u->first) + sizeof(u->last));
#endif
}

int owner_of(void)
{
	struct user u = { 7 };
	char *name = u.last;

	return ((struct user *)(name - offsetof(struct user, last)))->id;
}

struct packet *new_packet(void)
{
	struct packet *p = malloc(sizeof(*p) + 16);

	if (p)
		p->data[15] = 0;
	return p;
}

/* A caller's string ends within its member, whatever is known of the next one. */
char *first_name(const struct user *u)
{
	size_t length = strlen(u->last) ? strlen(u->first) : 0;
	char *copy = malloc(length + 1);

	return copy ? memcpy(copy, u->first, length + 1) : NULL;
}
