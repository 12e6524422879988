/* The text member is released through the same replaceable hook as its owner, only one call deeper. */
//@ memory: safe
#include <stdlib.h>
#include <string.h>
static void plain_release(void *p, size_t n) { (void)n; free(p); }
void (*release_hook)(void *, size_t) = plain_release;
void set_hook(void (*f)(void *, size_t)) { release_hook = f ? f : plain_release; }
void release(void *p, size_t n) { release_hook(p, n); }
void release_text(char *s) { if (s) release(s, strlen(s) + 1); }
