/* A trie over bits. */
//@ memory: unknown
#include <stdlib.h>

struct trie {
	struct trie *child[2];
	int port;
};

static struct trie root;

int trie_insert(unsigned prefix, int bits, int port)
{
	struct trie *at = &root;

	for (; bits > 0; bits--, prefix >>= 1) {
		struct trie **child = &at->child[prefix & 1];

		if (!*child) {
			*child = calloc(1, sizeof(**child));
#ifndef NO_CHECK
			if (!*child)
				return -1;
#endif
		}
		at = *child;
	}
	at->port = port; /* expect(NO_CHECK): unchecked-alloc */
	return 0;
}

int trie_lookup(unsigned address, int bits)
{
	const struct trie *at = &root;

	for (; at && bits > 0; bits--, address >>= 1)
		at = at->child[address & 1];
#ifndef ABSENT
	if (!at)
		return -1;
#endif
	return at->port; /* expect(ABSENT): null-deref */
}
