/* A block that unknown code gets as pointer to const can no longer leak, though the other exit frees it. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>

int is_reserved(const char *word);

int check_word(const char *word)
{
    char *copy = strdup(word);

    if (!copy)
        return -1;
#ifndef FAULTY
    if (is_reserved(copy)) {
        free(copy);
#else
    if (is_reserved(copy))
#endif
        return 1; /* expect(FAULTY): leak */
#ifndef FAULTY
    }
#endif
    free(copy);
    return 0;
}
