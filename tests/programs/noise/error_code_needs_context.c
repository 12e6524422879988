/* take() reports -35 only when it is given a context. */
//@ memory: unknown
struct ctx { int waits; void *blocked; };
int take(void *lock, int *waits);
static inline int grab(void *lock, struct ctx *c)
{
	int r = take(lock, c ? &c->waits : 0);
	if (r == -35)
		c->blocked = lock;
	return r;
}
int use(void *lock)
{
	return grab(lock, 0);
}
