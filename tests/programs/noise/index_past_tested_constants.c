/* The only caller passes lanes 0 and 1, as set up in port_init. */
//@ memory: unknown
struct pipe { int busy; long pad; };
struct card { struct pipe pipes[4]; int tail; };
struct port { struct card *card; int number; };
void halt(int);
static void drain(struct pipe *p) { halt(p->busy); }
static void stop(struct card *c, int lane)
{
	if (lane == 0 && !c->pipes[1].busy)
		return;
	if (lane == 1 && !c->pipes[3].busy)
		return;
	drain(c->pipes + lane * 2 + 1);
}
void port_init(struct port *p, int second) { p->number = second ? 2 : 1; }
void port_close(struct port *p) { stop(p->card, p->number - 1); }
