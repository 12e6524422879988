/* The pointer is wiped before it is freed, so the call of free always gets NULL. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

struct row { char *text; char *colours; };

void row_clear(struct row *row)
{
    free(row->text);
#ifndef FAULTY
    free(row->colours);
#endif
    memset(row, 0, sizeof(*row)); /* expect(FAULTY): leak */
#ifdef FAULTY
    free(row->colours);
#endif
}
