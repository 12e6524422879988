//@ options: --entry=main
//@ memory: safe
#include <string.h>
#include "harness.h"

struct holder {
	int *value;
};

static const int limit = 3;

int main(void)
{
	struct holder *h = xmalloc(sizeof(*h));
	int value = 0;

#if defined WILD
	h->value = (int *)0xdeadbeef00;
#elif defined CONSTANT
	h->value = (int *)&limit;
#elif defined LITERAL
	h->value = (int *)"text";
#elif !defined UNSET
	h->value = &value;
#endif
	*h->value = 1; /* expect(WILD): invalid-deref */ /* expect(CONSTANT): invalid-deref */ /* expect(LITERAL): invalid-deref */ /* expect(UNSET): invalid-deref */
	free(h);
	return value;
}
