/* The lookup lends a peer that the table owns; the put only balances the get before it. */
//@ memory: safe
#include <stddef.h>
struct peer { struct peer *next; int id, refs, busy; };
struct peer *peer_find(int id);
void peer_get(struct peer *p);
void peer_put(struct peer *p);
void peer_reset(struct peer *p);

void greet(int id, int again, int *status)
{
    struct peer *p = peer_find(id);
    if (p) {
        if (!again) {
            peer_get(p);
            peer_reset(p);
            peer_put(p);
        } else if (p->busy) {
            *status = 1;
            return;
        }
    }
    *status = 0;
}
