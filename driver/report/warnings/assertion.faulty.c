#include <assert.h>

struct node { struct node *next; int value; };

int main(void)
{
    struct node last = { 0, 2 }, first = { &last, 1 };
    int length = 0;

    for (struct node *node = &first; node->next; node = node->next)
        length++;
    assert(length == 2);
    return 0;
}
