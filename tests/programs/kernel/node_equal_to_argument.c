/* A node whose member equals the argument is an entry, not the head. */
//@ memory: safe
//@ cflags: -nostdinc -Iinclude
#include <linux/objects.h>

struct usb_request { int status; };
struct request { struct usb_request public; int tag; struct list_head link; };
struct endpoint { int number; struct list_head queue; };

int endpoint_find(struct endpoint *endpoint, struct usb_request *wanted)
{
	struct request *request;

	list_for_each_entry(request, &endpoint->queue, link)
		if (&request->public == wanted)
			return request->tag;
	return -EINVAL;
}
