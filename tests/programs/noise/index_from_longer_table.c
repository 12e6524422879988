/* The mode is 0..2; the first table merely has a spare element. */
//@ memory: unknown
static const _Bool fast[] = { 1, 1, 1, 1 };
static const unsigned char delay[3] = { 9, 4, 2 };
struct disk { unsigned char mode; };
int timing(struct disk *d)
{
	unsigned char m = d->mode & ~0x20;
	if (fast[m])
		return delay[m];
	return 0;
}
