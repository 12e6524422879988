/* After 'skb_get', the first release of a packet does not free it. */
//@ memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct sk_buff *skb_get(struct sk_buff *skb);

unsigned send_and_measure(void)
{
	struct sk_buff *skb = alloc_skb(64, GFP_KERNEL);
	unsigned len;

	if (!skb)
		return 0;
	skb_get(skb);
	netif_rx(skb);
	len = skb->len;
	kfree_skb(skb);
	return len;
}
