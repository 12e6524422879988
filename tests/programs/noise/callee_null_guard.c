/* No caller passes NULL; only the general copy helper tolerates it. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>
char *copy_text(const char *s);
int count_words(const char *text)
{
    char *copy = copy_text(text);
    char *rest = NULL;
    int n = 0;
    for (char *w = strtok_r(copy, " ", &rest); w; w = strtok_r(NULL, " ", &rest))
        n++;
    free(copy);
    return n;
}
char *copy_text(const char *s)
{
    if (!s)
        return NULL;
    char *p = strdup(s);
    if (!p)
        abort();
    return p;
}
