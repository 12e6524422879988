/* The context lives across commands, and only the DROP command frees it. */
//@ memory: safe
#include <stdlib.h>
enum cmd { START, STATUS, DROP };
struct state { int pos; int code; };
static long report(const int *code, void *out)
{
    if (!out) return -1;
    *(int *)out = *code;
    return sizeof(int);
}
void *attach(long (*fn)(void *, void *, enum cmd), void *user);
static long handle(void *user, void *out, enum cmd c)
{
    struct state *s = user;
    switch (c) {
    case START:
        s->pos = 0;
        return 0;
    case STATUS:
        return report(&s->code, out);
    case DROP:
        free(s);
        return 0;
    default:
        return -1;
    }
}
void *make(void)
{
    struct state *s = calloc(1, sizeof *s);
    if (!s) return NULL;
    void *h = attach(handle, s);
    if (!h) free(s);
    return h;
}
