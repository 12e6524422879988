//@ memory: unknown
#include <stdlib.h>
#include <utlist.h>

struct single {
	int value;
	struct single *next;
};

struct twin {
	int value;
	struct twin *prev, *next;
};

void clear_ll(struct single **head)
{
	struct single *at, *next;

	LL_FOREACH_SAFE(*head, at, next) {
		LL_DELETE(*head, at);
		free(at);
	}
}

void clear_dl(struct twin **head)
{
	struct twin *at, *next;

	DL_FOREACH_SAFE(*head, at, next) {
		DL_DELETE(*head, at);
		free(at);
	}
}

void clear_cdl(struct twin **head)
{
	struct twin *at, *last, *next;

	CDL_FOREACH_SAFE(*head, at, last, next) {
		CDL_DELETE(*head, at);
		free(at);
	}
}
