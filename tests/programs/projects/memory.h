#include <stddef.h>

void memory_set_hooks(void *(*get)(size_t), void (*put)(void *));
void *memory_get(size_t size);
void memory_put(void *block);
/* Frees `block` if `size` is 0. */
void *memory_resize(void *block, size_t size);
