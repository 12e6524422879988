/* GLib's allocators abort where malloc would fail, except those that only try. */
//@ status never_fails: proved
#include <stdlib.h>

void *g_malloc(size_t size), *g_malloc0_n(size_t count, size_t size), *g_try_malloc(size_t size);
void *g_realloc(void *block, size_t size), *g_slice_alloc(size_t size);
char *g_strdup(const char *text), *g_strndup(const char *text, size_t count);
void g_free(void *block), g_slice_free1(size_t size, void *block);

void never_fails(void)
{
	int *values = g_malloc0_n(2, sizeof(int));
	values = g_realloc(values, 3 * sizeof(int));
	values[2] = values[1];
	free(values);
	g_malloc(0);
	g_strdup(NULL);
	g_slice_free1(4, g_slice_alloc(4));

	char *padded = g_strndup("a", 8);
	padded[8] = 0;
	g_free(padded);
}

void tries(void)
{
	int *value = g_try_malloc(sizeof(int));
	*value = 0; /* expect: unchecked-alloc */
	g_free(value);
}

void frees_a_slice(void) { g_free(g_slice_alloc(4)); } /* expect: invalid-free */
void forgets(void) { g_strdup("name"); } /* expect: leak */
