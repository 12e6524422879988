/* A request frees its buffer if it is told to, and nothing else that it points to. */
//@ memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

#define URB_FREE_BUFFER 0x100

struct urb {
	unsigned transfer_flags;
	void *transfer_buffer, *setup_packet;
};

struct urb *usb_alloc_urb(int packets, gfp_t flags);
void usb_free_urb(struct urb *urb);
int usb_submit_urb(struct urb *urb, gfp_t flags);

int receive(void)
{
	struct urb *urb = usb_alloc_urb(0, GFP_KERNEL);
	void *buffer;
	int err;

	if (!urb)
		return -12;
	buffer = kmalloc(64, GFP_KERNEL);
	if (!buffer) {
		usb_free_urb(urb);
		return -12;
	}
	urb->transfer_buffer = buffer;
#ifndef UNFLAGGED
	urb->transfer_flags |= URB_FREE_BUFFER;
#endif
	err = usb_submit_urb(urb, GFP_KERNEL);
#ifdef TWICE
	if (err)
		kfree(buffer);
#endif
	usb_free_urb(urb); /* expect(TWICE): double-free */
	return err; /* expect(UNFLAGGED): leak */
}
