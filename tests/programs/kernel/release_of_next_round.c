/* A release in the next round is that of the next packet. This round's has been passed on. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct frame { struct sk_buff packet; };
struct port { int is_stopped, state; };
struct sk_buff *dequeue(struct port *port);
void receive(struct port *port, struct frame *frame);

void drain(struct port *port)
{
	struct sk_buff *skb;
	struct frame *frame;

	while ((skb = dequeue(port))) {
		if (port->is_stopped) {
			kfree_skb(skb);
			return;
		}
		frame = (struct frame *)skb;
		receive(port, frame);
	}
}
