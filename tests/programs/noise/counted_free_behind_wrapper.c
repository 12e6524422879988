/* Every text value has the HEAP bit, so retain() adds the reference that length() drops. */
//@ options: counted_free_behind_wrapper_library.c
//@ memory: unknown
enum { NIL = 0, TEXT = 5 };
struct count;
struct value { unsigned char tag; int size; union { struct count *refs; double number; } u; };

struct value retain(struct value v);
void release(struct value v);
int length(struct value v);
int kind(struct value v);

int is_long(struct value v)
{
    if (kind(v) != TEXT)
        return 0;
    int n = length(retain(v));
    release(v);
    return n > 80;
}
