/* An anchor keeps a request, and with it its buffer, until it is submitted later. */
//@ memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct urb { unsigned transfer_flags; void *transfer_buffer; };
struct usb_anchor;
struct urb *usb_alloc_urb(int packets, gfp_t flags);
void usb_free_urb(struct urb *urb);
void usb_anchor_urb(struct urb *urb, struct usb_anchor *anchor);

int defer(struct usb_anchor *delayed)
{
	struct urb *urb = usb_alloc_urb(0, GFP_KERNEL);

	if (!urb)
		return -12;
	urb->transfer_buffer = kmalloc(64, GFP_KERNEL);
	usb_anchor_urb(urb, delayed);
	usb_free_urb(urb);
	return 0;
}
