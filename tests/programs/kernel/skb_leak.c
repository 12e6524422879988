/* An skb is lost on an error path. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

int hardware_ready(void);

int frame_deliver(unsigned char code)
{
	struct sk_buff *skb = alloc_skb(64, GFP_KERNEL);

	if (!skb)
		return -ENOMEM;
	*(unsigned char *)skb_put(skb, 1) = code;
	if (!hardware_ready()) {
#ifndef FAULTY
		kfree_skb(skb);
#endif
		return -EINVAL; /* expect(FAULTY): leak */
	}
	return netif_rx(skb);
}
