/* Lists passed and returned by value, with a dummy head on the stack. */
//@ memory: unknown
#include <stdlib.h>

struct term {
	int coefficient, power;
	struct term *next;
};

void poly_free(struct term *p)
{
	while (p) {
		struct term *next = p->next;

		free(p); /* expect(FREES_DUMMY): invalid-free */
		p = next;
	}
}

struct term *poly_derive(const struct term *p)
{
	struct term dummy = { .next = NULL }, *tail = &dummy;

	for (; p; p = p->next) {
		struct term *t;

		if (p->power == 0)
			continue;
		t = malloc(sizeof(*t));
		if (!t) {
#ifdef FREES_DUMMY
			poly_free(&dummy);
#elif !defined NO_UNWIND
			poly_free(dummy.next);
#endif
			return NULL; /* expect(NO_UNWIND): leak */
		}
		t->coefficient = p->coefficient * p->power;
		t->power = p->power - 1;
		t->next = NULL;
		tail = tail->next = t;
	}
	return dummy.next;
}

struct term *poly_drop_zeros(struct term *p)
{
	struct term dummy = { .next = p }, *prev = &dummy;

	while ((p = prev->next) != NULL) {
		if (p->coefficient) {
			prev = p;
			continue;
		}
#ifdef FREES_EARLY
		free(p);
		prev->next = p->next; /* expect(FREES_EARLY): use-after-free */
#else
		prev->next = p->next;
		free(p);
#endif
	}
	return dummy.next;
}
