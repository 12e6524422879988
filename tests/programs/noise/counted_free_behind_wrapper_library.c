/* Every text or box value has the HEAP bit; release() frees a body only with its last reference. */
//@ memory: unknown
#include <assert.h>
#include <stdlib.h>

enum { NIL = 0, TEXT = 5, BOX = 6, KIND = 0x0f, HEAP = 0x80 };
struct count { int n; };
struct value { unsigned char tag; int size; union { struct count *refs; double number; } u; };
struct body { struct count refs; int length; struct value items[]; };

static void get(struct count *c) { c->n++; }
static int put(struct count *c) { c->n--; return c->n == 0; }
static void dispose(void *p) { free(p); }
int kind(struct value v) { return v.tag & KIND; }
struct value retain(struct value v) { if (v.tag & HEAP) get(v.u.refs); return v; }

void release(struct value v)
{
    struct value *todo = NULL;
    for (size_t used = 0;; v = todo[--used]) {
        struct body *b = (struct body *)v.u.refs;
        if (kind(v) == BOX && put(v.u.refs)) {
            if (!(todo = realloc(todo, (used + b->length + 1) * sizeof *todo)))
                abort();
            for (int i = 0; i < b->length; i++)
                todo[used++] = b->items[i];
            dispose(b);
        } else if (kind(v) == TEXT && put(&b->refs)) {
            dispose(b);
        }
        if (used == 0)
            break;
    }
    dispose(todo);
}

int length(struct value v)
{
    assert(kind(v) == TEXT);
    int n = ((struct body *)v.u.refs)->length;
    release(v);
    return n;
}
