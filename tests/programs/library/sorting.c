/* qsort and bsearch stay within their array, and lose none of its pointers. */
//@ status sorts_blocks: proved
#include <stdlib.h>

int compare(const void *left, const void *right);

void sorts_blocks(void)
{
	void *blocks[2] = { malloc(1), malloc(1) };
	qsort(blocks, 2, sizeof(*blocks), compare);
	free(blocks[0]);
	free(blocks[1]);
}

void sorts_too_many(void)
{
	int values[4] = { 3, 1, 2 };
	qsort(values, sizeof(values), sizeof(*values), compare); /* expect: out-of-bounds */
}

int result_outlives_array(int key)
{
	int *values = calloc(4, sizeof(*values));
	if (!values)
		return 0;
	qsort(values, 4, sizeof(*values), compare);
	int *found = bsearch(&key, values, 4, sizeof(*values), compare);
	free(values);
	return found ? *found : 0; /* expect: use-after-free */
}
