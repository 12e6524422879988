/* A local lives until its block ends, so a cleanup handler of the same block may read it even if it was declared later. */
//@ memory: unknown
struct session { int handle; };
void release_handle(int);

static void finish(struct session **s)
{
	if (*s)
		release_handle((*s)->handle);
}

int run(int handle)
{
	__attribute__((cleanup(finish))) struct session *active = 0;
	struct session s = { handle };

	active = &s;
	return 0;
}
