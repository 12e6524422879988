/* Reading the monotonic clock into a valid buffer does not fail. */
//@ memory: safe
#include <time.h>
static int seconds(long *out)
{
	struct timespec t;
	int r = clock_gettime(CLOCK_MONOTONIC, &t);
	if (!r)
		*out = t.tv_sec;
	return r;
}
int late(long limit)
{
	long s;
	seconds(&s);
	if (s > limit)
		return 1;
	return 0;
}
