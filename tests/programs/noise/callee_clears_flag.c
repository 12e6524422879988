/* validate() clears shown when the layer has no screen. */
//@ memory: unknown
struct mode { int format; };
struct layer { void *screen; _Bool shown; };
struct mode *mode_of(void *);
struct wide { struct mode base; int depth; };
static inline struct wide *widen(struct mode *m) { return (struct wide *)m; }
int validate(struct layer *, const struct mode *);
int check(struct layer *l)
{
	struct mode *m = 0;
	void *s = l->screen;
	if (s)
		m = mode_of(s);
	if (validate(l, m) || !l->shown)
		return 0;
	widen(m)->depth = 1;
	return 1;
}
