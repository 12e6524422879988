/* A count of stored rows never reaches 2^63, so rows is negative only for NULL. */
//@ memory: unknown
#include <stdlib.h>
struct db { unsigned long n; };
void load(unsigned long *n);
static long rows(struct db *d) { return d ? (long)d->n : -1; }
static struct db *db_open(void)
{
    struct db *d = calloc(1, sizeof *d);
    unsigned long n;
    load(&n);
    if (d) d->n = n;
    return d;
}
struct db *use(void)
{
    struct db *d = db_open();
    if (!d) return NULL;
    if (rows(d) < 0) return NULL;
    return d;
}
