//@ options: --entry=main
//@ memory: safe
#include "harness.h"

int main(void)
{
	int count = any_between(1, 1 << 20), key = any_int(), low = 0, high = count;
	int *items = xmalloc(count * sizeof(int));

	for (int i = 0; i < count; i++)
		items[i] = any_int();
#ifdef INCLUSIVE
	while (low <= high) {
#else
	while (low < high) {
#endif
		int middle = low + (high - low) / 2;

		if (items[middle] == key) /* expect(INCLUSIVE): out-of-bounds */
			break;
		if (items[middle] < key)
			low = middle + 1;
		else
			high = middle;
	}
	free(items);
	return 0;
}
