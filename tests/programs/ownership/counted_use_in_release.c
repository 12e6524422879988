/* The count is zero, so no other reference can keep the block alive. */
//@ memory: safe
#include <stdlib.h>

struct session { int users; char *name; };

void session_put(struct session *session)
{
    if (--session->users == 0) {
#ifndef FAULTY
        free(session->name);
#endif
        free(session);
#ifdef FAULTY
        free(session->name); /* expect(FAULTY): use-after-free */
#endif
    }
}
