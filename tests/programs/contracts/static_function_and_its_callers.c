/* A static function is judged by the arguments that its callers pass. */
//@ memory: safe
//@ status checksum: proved

static int checksum(int is_long)
{
	char digits[4] = { 0 };

	if (is_long)
		return digits[4]; /* expect(ASKS_FOR_LONG): out-of-bounds */
	return digits[3];
}

int short_checksum(void)
{
	return checksum(0);
}

#ifdef ASKS_FOR_LONG
int long_checksum(void)
{
	return checksum(1);
}
#endif
