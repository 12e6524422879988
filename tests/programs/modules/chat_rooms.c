/* LIST of rooms, each with a LIST of members that point back to it. */
//@ memory: safe
#include <stdlib.h>
#include <sys/queue.h>

struct member {
	int user;
	struct room *room;
	LIST_ENTRY(member) link;
};

struct room {
	int id;
	LIST_HEAD(, member) members;
	LIST_ENTRY(room) link;
};

static LIST_HEAD(, room) rooms;

int room_join(int id, int user)
{
	struct member *m = malloc(sizeof(*m));
	struct room *r;

	if (!m)
		return -1;
	LIST_FOREACH(r, &rooms, link)
		if (r->id == id)
			break;
	if (!r) {
		r = calloc(1, sizeof(*r));
		if (!r) {
			free(m);
			return -1;
		}
		r->id = id;
		LIST_INSERT_HEAD(&rooms, r, link);
	}
	m->user = user;
	m->room = r;
	LIST_INSERT_HEAD(&r->members, m, link);
	return 0;
}

static void part(struct member *m)
{
	struct room *r = m->room;

	LIST_REMOVE(m, link);
	free(m);
	if (LIST_EMPTY(&r->members)) {
		LIST_REMOVE(r, link);
		free(r);
	}
}

void user_quit(int user)
{
	struct room *r, *next;
	struct member *m;

	for (r = LIST_FIRST(&rooms); r; r = next) {
		next = LIST_NEXT(r, link);
		LIST_FOREACH(m, &r->members, link) {
			if (m->user == user) {
				part(m);
				break;
			}
		}
#ifdef ROOM_GONE
		next = LIST_NEXT(r, link); /* expect(ROOM_GONE): use-after-free */
#endif
	}
}
