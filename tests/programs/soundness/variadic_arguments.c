/* `va_arg` gives what was passed. */
//@ options: --entry=main
//@ memory: safe
#include <stdarg.h>
#include <stdlib.h>

static void free_list(int count, va_list blocks)
{
	while (count--)
		free(va_arg(blocks, void *)); /* expect(TWICE): double-free */ /* expect(TOO_FEW): out-of-bounds */
}

static void free_all(int count, ...)
{
	va_list blocks, copy;

	va_start(blocks, count);
	va_copy(copy, blocks);
	free_list(count, copy);
	va_end(copy);
	va_end(blocks);
}

int main(void)
{
	void *a = malloc(1), *b = malloc(1);

#if defined TWICE
	free_all(3, a, b, a);
#elif defined TOO_FEW
	free_all(3, a, b);
#else
	free_all(2, a, b);
#endif
	return 0;
}
