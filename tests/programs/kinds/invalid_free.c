//@ options: --entry=main
//@ memory: safe
#include <alloca.h>
#include "harness.h"

static char global[4];

int main(void)
{
	char local[4], *heap = xmalloc(4), *other;

#if defined STACK
	other = local;
#elif defined GLOBAL
	other = global;
#elif defined LITERAL
	other = "text";
#elif defined ALLOCA
	other = alloca(4);
#elif !defined UNSET
	other = NULL;
#endif
	free(heap + 2 - 2);
	free(other); /* expect(STACK): invalid-free */ /* expect(GLOBAL): invalid-free */ /* expect(LITERAL): invalid-free */ /* expect(ALLOCA): invalid-free */ /* expect(UNSET): invalid-free */
	return 0;
}
