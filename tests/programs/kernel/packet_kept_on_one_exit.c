/* A function that tells its caller nothing consumes its packet on every exit. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

void *gather(unsigned length);

static void handle_event(struct sk_buff *skb) { kfree_skb(skb); }

void receive(struct sk_buff *skb)
{
	if (!gather(skb->len)) {
#ifndef FORGOTTEN
		kfree_skb(skb);
#endif
		return; /* expect(FORGOTTEN): leak */
	}
	handle_event(skb);
}
