/* Nothing sets SELF_CLOSE, so a failed start never frees the link. */
//@ memory: unknown
#include <stdlib.h>
enum { SELF_CLOSE = 4 };
struct link { unsigned options; int state; };
int transport_open(void *context);
static void link_start(struct link *l)
{
	if (transport_open(l) < 0 && (l->options & SELF_CLOSE))
		free(l);
}
int main(void)
{
	struct link *l = calloc(1, sizeof(*l));
	int state;
	if (!l)
		return 1;
	link_start(l);
	state = l->state;
	free(l);
	return state;
}
