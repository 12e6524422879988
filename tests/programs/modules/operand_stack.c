/* A fixed stack that only a run of calls can fill. */
//@ memory: unknown
#define DEPTH 4

static long operands[DEPTH];
static int top;

int operand_push(long value)
{
#ifdef OVERFLOWS
	if (top > DEPTH)
#else
	if (top >= DEPTH)
#endif
		return -1;
	operands[top++] = value; /* expect(OVERFLOWS): out-of-bounds */
	return 0;
}

int operand_add(void)
{
#ifdef UNDERFLOWS
	if (top < 1)
#else
	if (top < 2)
#endif
		return -1;
	top--;
	operands[top - 1] += operands[top]; /* expect(UNDERFLOWS): out-of-bounds */
	return 0;
}
