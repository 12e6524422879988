/* The object's table is the one given at allocation, and its hook frees the name. */
//@ memory: unknown
#include <stdlib.h>
#include <string.h>
struct ops { size_t size; void (*init)(void *); void (*release)(void *); };
struct obj { struct ops *ops; };
struct user { struct obj obj; char *name; };
void trace(const char *what);
static void user_release(void *p) { free(((struct user *)p)->name); }
struct ops user_ops = { sizeof(struct user), NULL, user_release };
static void *obj_new(struct ops *ops)
{
    struct obj *o = calloc(1, ops->size);
    if (!o)
        return NULL;
    o->ops = ops;
    if (ops->init)
        ops->init(o);
    return o;
}
static void obj_free(struct obj *o)
{
    if (o->ops->release)
        o->ops->release(o);
    free(o);
}
int try_name(const char *name)
{
    struct user *u = obj_new(&user_ops);
    if (!u)
        return -1;
    trace("new user");
    u->name = strdup(name);
    obj_free(&u->obj);
    return 0;
}
