/* The second return of `setjmp` frees the block again. */
//@ options: --entry=main
//@ memory: unsafe
//@(CORRECT) memory: unknown
#include <setjmp.h>
#include "harness.h"

static jmp_buf on_error;

int main(void)
{
	char *block = xmalloc(1);

	if (setjmp(on_error)) {
		free(block); /* allow: double-free */
		return 1;
	}
#ifndef CORRECT
	free(block);
#endif
	longjmp(on_error, 1);
}
