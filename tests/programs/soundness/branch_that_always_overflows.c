/* No precondition excuses a branch that fails for every caller who takes it. */
//@ memory: safe
static int table[10];

int mark(int i)
{
#ifdef INVERTED
	if (i < 10)
#else
	if (i < 0 || i >= 10)
#endif
		return 1;
	table[i] = 1; /* expect(INVERTED): out-of-bounds */
	return 0;
}
