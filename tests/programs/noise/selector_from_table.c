/* The table only holds selectors 0 and 1, so the port is always known. */
//@ memory: safe
struct node { int sel; void (*run)(struct node *); };
void poke(int);
static int base(int port)
{
	switch (port) {
	case 10: case 11: return 10;
	case 20: case 21: return 20;
	}
	return 0;
}
static void tune(int port)
{
	int ctl;
	if (port == 10)
		ctl = 1;
	if (port == 20)
		ctl = 2;
	if (ctl)
		poke(ctl);
}
static void run(struct node *n)
{
	tune(base(n->sel * 10 + 10));
}
const struct node nodes[] = { { 0, run }, { 1, run } };
