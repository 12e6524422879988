/* `realloc` moves a list head from under its nodes. */
//@ memory: safe
#include <stdlib.h>
#include "klist.h"

struct packet {
	int length;
	struct list_head link;
};

struct peer {
	struct list_head packets;
};

static struct peer *peer;

int peer_send(int length)
{
	struct packet *p;

	if (!peer) {
		peer = malloc(sizeof(*peer));
		if (!peer)
			return -1;
		INIT_LIST_HEAD(&peer->packets);
	}
	p = malloc(sizeof(*p));
	if (!p)
		return -1;
	p->length = length;
	list_add(&p->link, &peer->packets); /* expect(MOVES_HEAD): use-after-free */
	return 0;
}

int peer_migrate(void)
{
	struct peer *moved;

	if (!peer)
		return 0;
#ifdef MOVES_HEAD
	moved = realloc(peer, 2 * sizeof(*moved)); /* allow(MOVES_HEAD): list-corruption */
	if (!moved)
		return -1;
#else
	moved = malloc(2 * sizeof(*moved));
	if (!moved)
		return -1;
	INIT_LIST_HEAD(&moved->packets);
	list_splice_init(&peer->packets, &moved->packets);
	free(peer);
#endif
	peer = moved;
	return 0;
}
