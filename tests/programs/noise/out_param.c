/* Scan always overwrites *out, so the two words are different blocks. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>
struct in { const char *p; };
struct rec { struct in *in; char *text; };
#define ONE if (*in->p > ' ') buf[n++] = *in->p++;
#define TEN ONE ONE ONE ONE ONE ONE ONE ONE ONE ONE
static int scan(struct in *in, char **out)
{
    char buf[256];
    int n = 0;
    *out = NULL;
    TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN
    buf[n] = 0;
    if (!(*out = strdup(buf))) return 0;
    if (!strcmp(*out, "alias")) { free(*out); return scan(in, out); }
    return *in->p ? *in->p++ : 0;
}
static void drop(char *w) { if (w) free(w); }
static int next_word(struct in *in, char **out)
{
    for (;;) {
        int k = scan(in, out);
        if (k != ' ') return k;
        drop(*out);
        *out = NULL;
    }
}
int two_words(struct rec *r)
{
    char *w;
    if (next_word(r->in, &w) != '\t') { drop(w); return -1; }
    r->text = w;
    if (next_word(r->in, &w) != '\t') { drop(w); return -1; }
    drop(w);
    drop(r->text);
    r->text = NULL;
    return 0;
}
