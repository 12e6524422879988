/* add_row() stores the row in the table, so destroy() frees it on the error path. */
//@ options: result_added_to_argument_library.c
//@ memory: unknown
struct row;
struct table { struct row *rows[100]; int used; };

struct table *create(void);
struct row *add_row(struct table *t, int id);
void free_row(struct row *r);
void destroy(struct table *t);
int submit(struct table *t);

int submit_each(int n)
{
    int status = 0;
    struct table *t = create();
    if (!t)
        return -1;
    for (int i = 0; i < n; i++) {
        struct row *r = add_row(t, i);
        status = r ? submit(t) : -1;
        if (status)
            break;
        free_row(r);
        t->used = 0;
    }
    destroy(t);
    return status;
}
