/* Attributes tell what a function without a body does to memory. */
//@ status hands_over: proved
//@ status fills_in_its_other_argument: proved
//@ status pairs_with_the_library: proved
//@ status ends: proved
#include <stdio.h>
#include <stdlib.h>

void pool_put(void *block);
__attribute__((malloc, malloc(pool_put), alloc_size(1))) void *pool_get(size_t size);
__attribute__((malloc(fclose))) FILE *open_log(void);
__attribute__((alloc_size(2, 3), returns_nonnull)) void *arena_array(void *arena, size_t count, size_t size);
__attribute__((ownership_returns(ring))) void *ring_new(void);
__attribute__((ownership_takes(ring, 1))) void ring_free(void *ring, int **result);
__attribute__((ownership_holds(malloc, 1))) void queue_push(void *item, int **position);
__attribute__((nonnull)) void show(const char *text);
__attribute__((noreturn)) void die(void);

void hands_over(void)
{
	int *position;
	pool_put(pool_get(8));
	queue_push(malloc(8), &position);
}

int fills_in_its_other_argument(void)
{
	int *result = NULL;
	ring_free(ring_new(), &result);
	return *result;
}

void pairs_with_the_library(void)
{
	FILE *log = open_log();
	if (log)
		fclose(log);
}

void ends(void)
{
	int *value = malloc(sizeof(*value));
	if (!value)
		die();
	*value = 0;
	free(value);
}

void loses(void) { pool_get(8); } /* expect: leak */
void mixes(void) { free(ring_new()); } /* expect: invalid-free */
void overruns(void *arena) { ((int *)arena_array(arena, 2, sizeof(int)))[2] = 0; } /* expect: out-of-bounds */
void passes_null(void) { show(NULL); } /* expect: null-deref */

void frees_twice(void *ring, int **result)
{
	ring_free(ring, result);
	ring_free(ring, result); /* expect: double-free */
}
