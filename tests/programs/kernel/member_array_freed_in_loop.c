/* The clean-up loop frees every request that the first loop allocated. */
//@ memory: unknown
//@ cflags: -nostdinc -Iinclude
#include <linux/kernel.h>
#include <linux/slab.h>
struct urb { void *transfer_buffer; unsigned transfer_flags; long handle; };
struct urb *usb_alloc_urb(int, gfp_t);
void usb_free_urb(struct urb *);
void *get_data(long *);
struct port { struct urb *reqs[7]; };
static void port_free(struct port *p)
{
	for (unsigned i = 0; i < 7; i++)
		if (p->reqs[i])
			usb_free_urb(p->reqs[i]);
	kfree(p);
}
struct port *port_new(void)
{
	struct port *p = kzalloc(sizeof(*p), GFP_KERNEL);
	unsigned i;
	if (!p)
		return 0;
	for (i = 0; i < 7; i++)
		if (!(p->reqs[i] = usb_alloc_urb(0, GFP_KERNEL)))
			goto fail;
	for (i = 0; i < 7; i++)
		if (!get_data(&p->reqs[i]->handle))
			goto fail;
	return p;
fail:
	port_free(p);
	return 0;
}
