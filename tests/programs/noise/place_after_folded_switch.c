/* A `break` out of a `switch` on a constant does not move the places of the statements after it. */
#include <stdlib.h>
#include <string.h>
#define GET(p) ({ int t; switch (sizeof(*p)) { case 4: t = *p; break; case 2: t = 1; break; } t; })
char *f(int *p, char *s)
{
	int n = GET(p);
	char *d;

	d = malloc(8);
	memcpy(d, s, 8); /* expect: unchecked-alloc */
	d[0] = n;
	return d;
}
