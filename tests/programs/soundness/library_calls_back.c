/* The C library runs the program's own functions. */
//@ options: --entry=main
//@ memory: unknown
//@(AT_EXIT) memory: unknown
//@(COMPARATOR) memory: unknown
//@(DESTRUCTOR) memory: unsafe
//@(CONSTRUCTOR) memory: unsafe
#include "harness.h"

static int *state;

static void finish(void)
{
	*state = 0; /* allow(AT_EXIT): use-after-free */ /* allow(DESTRUCTOR): use-after-free */ /* allow(CONSTRUCTOR): null-deref */
}

#if defined DESTRUCTOR
__attribute__((destructor)) static void at_end(void)
{
	finish();
}
#elif defined CONSTRUCTOR
__attribute__((constructor)) static void at_start(void)
{
	finish();
}
#endif

static int compare(const void *a, const void *b)
{
	return *(const int *)a - *(const int *)b + *state; /* allow(COMPARATOR): use-after-free */
}

int main(void)
{
	int items[2] = { 2, 1 };

	state = xcalloc(1, sizeof(*state));
	qsort(items, 2, sizeof(int), compare);
	free(state);
#if defined AT_EXIT
	atexit(finish);
#elif defined COMPARATOR
	qsort(items, 2, sizeof(int), compare);
#endif
	return 0;
}
