/* What closed test programs share. */
#ifndef HARNESS_H
#define HARNESS_H

#include <assert.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);
unsigned __VERIFIER_nondet_uint(void);
char __VERIFIER_nondet_char(void);
void __VERIFIER_assume(int condition);

#define any_int() __VERIFIER_nondet_int()
#define any_uint() __VERIFIER_nondet_uint()
#define any_char() __VERIFIER_nondet_char()

static inline int any_between(int low, int high)
{
	int value = any_int();

	__VERIFIER_assume(low <= value && value <= high);
	return value;
}

static inline void *xmalloc(size_t size)
{
	void *block = malloc(size);

	if (!block)
		abort();
	return block;
}

static inline void *xcalloc(size_t count, size_t size)
{
	void *block = calloc(count, size);

	if (!block)
		abort();
	return block;
}

/* A string on the heap, in a block of any size that it may or may not fill. */
static inline char *any_string(void)
{
	int size = any_between(1, 1 << 20);
	char *text = xmalloc(size);

	for (int i = 0; i < size - 1; i++)
		text[i] = any_char();
	text[size - 1] = '\0';
	return text;
}

#endif
