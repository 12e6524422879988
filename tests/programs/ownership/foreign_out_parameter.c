/* As foreign-allocator, but the block comes through an out parameter. */
//@ memory: safe
#include <stdlib.h>

struct reply { int kind, value; };

int ask(int question, struct reply **reply);

int answer(int question)
{
    struct reply *reply;
    int value;

    if (ask(question, &reply) < 0)
        return -1;
#ifndef FAULTY
    if (reply->kind != 1) {
        free(reply);
#else
    if (reply->kind != 1)
#endif
        return -2; /* expect(FAULTY): leak */
#ifndef FAULTY
    }
#endif
    value = reply->value;
    free(reply);
    return value;
}
