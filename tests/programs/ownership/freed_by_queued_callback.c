/* The callback frees its context, so whoever has queued it must not, unless queuing has failed. */
//@ memory: safe
#include <stdio.h>
#include <stdlib.h>

struct reply { int code; char *text; };

int queue_call(void (*callback)(int, void *), void *context);

static void show(int is_late, void *context)
{
    printf("%d %p\n", is_late, context);
    free(context);
}

void reply_show_later(struct reply *reply)
{
    queue_call(show, reply->text);
#ifdef FAULTY
    free(reply->text); /* expect(FAULTY): double-free */
#endif
}

void reply_try_to_show(struct reply *reply)
{
    if (queue_call(show, reply->text) < 0)
        free(reply->text);
}
