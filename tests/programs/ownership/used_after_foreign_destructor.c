/* Both the constructor and the destructor are in another file. */
//@ memory: safe
#include <stdlib.h>

struct query { int status; char *text; };

struct query *query_parse(const char *text);
void query_destroy(struct query *query);
void query_init(struct query *query);
void *checked_memory(size_t size);

int query_status(const char *text)
{
    struct query *query = query_parse(text);
    int status;

    if (!query)
        return -1;
    status = query->status;
    query_destroy(query);
#ifdef FAULTY
    status = query->status; /* expect(FAULTY): use-after-free */
#endif
    return status;
}

/* Here the destructor only empties a block of plain memory. */
int query_default_status(void)
{
    struct query *query = checked_memory(sizeof(*query));
    int status;

    query_init(query);
    query_destroy(query);
    status = query->status;
    free(query);
    return status;
}
