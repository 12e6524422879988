/* Unescape only moves the cursor forward, so at most n bytes and a NUL are written. */
//@ memory: unknown
#include <stdlib.h>
char unescape(const char *s, int *at);
char *decode(const char *s, int n)
{
    int at = 0, used = 0;
    char *out = malloc(n + 1);
    if (!out) abort();
    while (at < n) {
        char c = s[at++];
        if (c == '%') c = unescape(s, &at);
        out[used++] = c;
    }
    out[used] = 0;
    return out;
}
