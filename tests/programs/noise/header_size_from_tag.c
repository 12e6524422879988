/* The tag before the text gives the header's size, and a lookup does not change it. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>
struct index { unsigned (*hash)(const void *key); };
static size_t header_size(char tag) { return tag == 0 ? 1 : 3; }
unsigned lookup(struct index *ix, const char *text, size_t n)
{
    if (n > 200)
        return 0;
    char *block = malloc(3 + n + 1);
    if (!block)
        return 0;
    char *s = block + 3;
    block[0] = block[1] = (char)n;
    s[-1] = 1;
    memcpy(s, text, n);
    s[n] = '\0';
    unsigned h = ix->hash(s);
    free(s - header_size(s[-1]));
    return h;
}
