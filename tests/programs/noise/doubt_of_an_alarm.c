/* With `--possible`, a fault that is withheld names its pointer and what the code does not show. */
//@ options: --possible
//@ memory: unknown
//@ finding: it takes two conditions that may never hold together
#include <stddef.h>

int first(const int *table, int is_cached, int count)
{
	const int *entry = NULL;

	if (is_cached)
		entry = table;
	if (count > 0)
		return *entry; /* allow: null-deref */
	return 0;
}
