/* The switch covers every enumerator, so name is always set. */
//@ memory: safe
enum model { SMALL, LARGE };
const void *match(void);
int lookup(const char *name);
static int setup(enum model m)
{
	const char *name;
	switch (m) {
	case SMALL: name = "s"; break;
	case LARGE: name = "l"; break;
	}
	return lookup(name);
}
int probe(int *out)
{
	enum model m = (enum model)(unsigned long)match();
	switch (m) {
	case LARGE: *out = 2; break;
	default: *out = 1;
	}
	return setup(m);
}
