/* Static arrays indexed by arguments. */
//@ memory: safe
#define BINS 10

static unsigned bins[BINS];
static int recent[4];
static unsigned recorded;

void histogram_record(int percent)
{
	if (percent < 0)
		return;
#ifdef HUNDRED
	if (percent > 100)
#else
	if (percent >= 100)
#endif
		return;
	bins[percent / BINS]++; /* expect(HUNDRED): out-of-bounds */
	recent[recorded++ & 3] = percent;
}

unsigned histogram_peak(void)
{
	unsigned peak = 0;

	for (int i = 1; i < BINS; i++)
		if (bins[i] > bins[peak])
			peak = i;
	return peak;
}
