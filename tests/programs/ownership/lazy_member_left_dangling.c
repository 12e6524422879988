/* The table is made on first use, so a failed attempt must leave the member NULL. */
//@ memory: safe
#include <stdlib.h>

struct device { int *table; };

int table_fill(int *table);

int device_prepare(struct device *device)
{
    if (device->table)
        return 0;
    device->table = malloc(16 * sizeof(int));
    if (!device->table)
        return -1;
    if (table_fill(device->table) < 0) {
        free(device->table);
#ifndef FAULTY
        device->table = NULL;
#endif
        return -2; /* expect(FAULTY): use-after-free */
    }
    return 0;
}
