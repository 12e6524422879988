/* pool_init keeps used <= 4, so the loop never reaches slot[4]. */
//@ memory: unknown
#include <stdlib.h>
struct text { char *p; int n; };
struct slot { char busy; int id; struct text text; };
struct pool { int used; int last; struct slot slot[4]; };
void pool_init(struct pool *p, int n)
{
    if (n < 1 || n > 4)
        abort();
    p->used = n;
}
void pool_release(struct pool *p, struct text *t)
{
    for (int i = 0; i < p->used; ++i) {
        struct slot *s = &p->slot[i];
        if (t == &s->text) {
            s->busy = 0;
            p->last = s->id;
            return;
        }
    }
    abort();
}
