/* The first word and its separator always fit, so the text has at least two characters. */
//@ memory: unknown
#include <stdio.h>
#include <string.h>
size_t strlcat(char *, const char *, size_t);
struct word { const char *name; };
extern const struct word add, apply;
const struct word *words[] = { &add, &apply, NULL };
void list_words(void)
{
    char text[4096];
    *text = '\0';
    for (const struct word **w = words; *w; w++) {
        if (strlcat(text, (*w)->name, sizeof text) >= sizeof text)
            break;
        if (strlcat(text, ", ", sizeof text) >= sizeof text)
            break;
    }
    text[strlen(text) - 2] = '\0';
    puts(text);
}
