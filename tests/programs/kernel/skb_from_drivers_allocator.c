/* Whoever allocates a packet owns it, though the allocator is in another file and no other exit frees it. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct sk_buff *firmware_message_alloc(int length);
int firmware_send(struct sk_buff *skb);
int key_check(int key);

int key_install(int key)
{
	struct sk_buff *skb = firmware_message_alloc(32);

	if (!skb)
		return -12;
	if (key_check(key)) {
#ifndef FAULTY
		kfree_skb(skb);
#endif
		return -22; /* expect(FAULTY): leak */
	}
	return firmware_send(skb);
}
