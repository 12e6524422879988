/* Copying uninitialised bytes is harmless; deciding by them is not. */
//@ options: --entry=main
//@ memory: safe
//@(BRANCH) memory: safe
//@(COPIED) memory: safe
//@(PRINTED) memory: safe
#include <stdio.h>
#include "harness.h"

struct record {
	char set;
	int unset;
};

int main(void)
{
	struct record *r = xmalloc(sizeof(*r)), copy;
	int local;

	r->set = 1;
	copy = *r;
	if (any_int())
		local = 1;
	if (copy.set)
		puts("set");
#if defined BRANCH
	if (local) /* expect(BRANCH): uninit */
		puts("local");
#elif defined COPIED
	if (copy.unset + 1 > 5) /* expect(COPIED): uninit */
		puts("unset");
#elif defined PRINTED
	printf("%d\n", r->unset); /* expect(PRINTED): uninit */
#endif
	free(r);
	return 0;
}
