/* A table that is never allocated is no memory of the caller's, whatever the index. */
//@ memory: unknown
static int *values;

void set(long index, int value)
{
	values[index] = value; /* allow: null-deref, invalid-deref */
}
